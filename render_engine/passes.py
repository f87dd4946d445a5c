"""The render passes: which there are, and how they get into Blender."""

import bpy

from ..scene.frame import CHANNELS, COMBINED, DEPTH, FOG_LIGHT, FOG_SHADOW, FOG_TRANSMITTANCE, Frame

ALWAYS = (COMBINED, DEPTH, FOG_LIGHT, FOG_TRANSMITTANCE)
CHANNEL_NAMES = {1: "Z", 4: "RGBA"}  # by their number
# Blender copies what it is given. Strips spare it a second copy of a large picture.
STRIP_PIXELS = 1 << 18


def names(surface_dimming: bool) -> tuple[str, ...]:
    return (*ALWAYS, FOG_SHADOW) if surface_dimming else ALWAYS


def declare(engine: bpy.types.RenderEngine, scene: bpy.types.Scene, view_layer: bpy.types.ViewLayer) -> None:
    """Gives the compositor's Render Layers node its sockets."""
    for name in names(scene.fogbank.surface_dimming):
        count = CHANNELS[name]
        engine.register_pass(scene, view_layer, name, count, CHANNEL_NAMES[count], "VALUE" if count == 1 else "COLOR")


def add(engine: bpy.types.RenderEngine, layer: str, passes: tuple[str, ...]) -> None:
    for name in passes:
        engine.add_pass(name, CHANNELS[name], CHANNEL_NAMES[CHANNELS[name]], layer=layer)


def write(engine: bpy.types.RenderEngine, layer: str, view_name: str, frame: Frame) -> None:
    if not bpy.app.background:
        _write_in_strips(engine, layer, view_name, frame)
        return
    # In place takes half the time, but a window would not hear of the new pixels.
    engine.end_result(engine.begin_result(0, 0, 1, 1, layer=layer, view=view_name))  # has Blender allocate the passes
    result = engine.get_result()
    view_id = max(result.views.find(view_name), 0)
    for render_pass in result.layers[layer].passes:
        if render_pass.view_id == view_id and render_pass.name in frame.passes:
            render_pass.rect.foreach_set(frame.passes[render_pass.name].reshape(-1))


def _write_in_strips(engine: bpy.types.RenderEngine, layer: str, view_name: str, frame: Frame) -> None:
    height, width = frame.passes[COMBINED].shape[:2]
    rows = max(STRIP_PIXELS // width, 1)
    for bottom in range(0, height, rows):
        strip = engine.begin_result(0, bottom, width, min(rows, height - bottom), layer=layer, view=view_name)
        try:
            for render_pass in strip.layers[0].passes:
                if (pixels := frame.passes.get(render_pass.name)) is not None:
                    render_pass.rect.foreach_set(pixels[bottom : bottom + rows].reshape(-1))
        finally:
            engine.end_result(strip)
