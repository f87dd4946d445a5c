import bpy
import pytest


@pytest.fixture
def read(scene):
    """Reads the scene afresh. `read.warnings` is the text of that read's warnings, a line each."""
    from fogbank.sync import SceneReader

    def read_scene():
        reader = SceneReader()
        result = reader.read(bpy.context.evaluated_depsgraph_get())
        read_scene.warnings = "\n".join(reader.warnings)
        return result

    return read_scene


@pytest.fixture
def follow(scene):
    """Gives one reader every update, as a viewport does. Each call returns its newest Scene."""
    from fogbank.sync import SceneReader

    reader, scenes = SceneReader(), []

    def on_update(_scene, depsgraph):
        if scenes:
            scenes.append(reader.read(depsgraph))

    def newest():
        depsgraph = bpy.context.evaluated_depsgraph_get()
        if not scenes:
            scenes.append(reader.read(depsgraph))
        return scenes[-1]

    lists = bpy.app.handlers.depsgraph_update_post, bpy.app.handlers.frame_change_post
    for handlers in lists:
        handlers.append(on_update)
    yield newest
    for handlers in lists:
        handlers.remove(on_update)
