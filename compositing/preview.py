"""Tuning the fog in the viewport, which can show only the scene's own engine: Fogbank is selected for a while."""

import bpy
from bpy.app.handlers import persistent

from . import wiring

_HOST_ENGINE = "fogbank_host_engine"  # on the proxy scene, during a preview, so that undo covers it

_interrupted: list[bpy.types.Scene] = []


def host_engine(host: bpy.types.Scene) -> str | None:
    """The engine to go back to, or None outside a preview."""
    fog_scene = wiring.proxy_of(host)
    return fog_scene.get(_HOST_ENGINE) if fog_scene and host.render.engine == "FOGBANK" else None


def begin(host: bpy.types.Scene) -> None:
    if (fog_scene := wiring.proxy_of(host)) and host.render.engine != "FOGBANK":
        fog_scene[_HOST_ENGINE] = host.render.engine
    host.render.engine = "FOGBANK"


def end(host: bpy.types.Scene) -> None:
    if engine := host_engine(host):
        host.render.engine = engine
        _forget_ended(host)


@persistent
def _forget_ended(host: bpy.types.Scene, *_: object) -> None:
    """Choosing an engine from Blender's own menu ends a preview too."""
    if host.render.engine != "FOGBANK" and (fog_scene := wiring.proxy_of(host)):
        fog_scene.pop(_HOST_ENGINE, None)


@persistent
def _before_saving(*_: object) -> None:
    """A file saved in mid-preview must still render with the host."""
    _interrupted[:] = [scene for scene in bpy.data.scenes if host_engine(scene)]
    for scene in _interrupted:
        end(scene)


@persistent
def _after_saving(*_: object) -> None:
    while _interrupted:
        begin(_interrupted.pop())


HANDLERS = (
    ("depsgraph_update_post", _forget_ended),
    ("save_pre", _before_saving),
    ("save_post", _after_saving),
    ("save_post_fail", _after_saving),
)
