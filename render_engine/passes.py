"""The render passes: which there are, and how they get into Blender."""

from dataclasses import replace
from typing import Literal

import bpy

from ..scene import cryptomatte
from ..scene import frame as known
from ..scene.frame import COMBINED, DEPTH, FOG_LIGHT, FOG_SHADOW, FOG_TRANSMITTANCE, Frame, channels
from . import pass_links
from .switches import blender_name, switched_on

ALWAYS = (COMBINED, DEPTH, FOG_LIGHT, FOG_TRANSMITTANCE)
_VECTORS = (known.POSITION, known.NORMAL, known.VECTOR, known.DENOISING_NORMAL)
_INDICES = (known.OBJECT_INDEX, known.MATERIAL_INDEX)
# Blender copies what it is given. Strips spare it a second copy of a large picture.
STRIP_PIXELS = 1 << 18


def names(surface_dimming: bool) -> tuple[str, ...]:
    return (*ALWAYS, FOG_SHADOW) if surface_dimming else ALWAYS


def of_layer(scene: bpy.types.Scene, view_layer: bpy.types.ViewLayer, surface_dimming: bool) -> tuple[str, ...]:
    """With Fogbank as the scene's engine."""
    # Cycles gives this one whenever it denoises, so no switch of the layer's tells whether it is wanted.
    noisy = {known.NOISY_IMAGE} & pass_links.linked(scene, view_layer)
    return tuple(dict.fromkeys((*names(surface_dimming), *switched_on(scene, view_layer), *noisy)))


def declare(engine: bpy.types.RenderEngine, scene: bpy.types.Scene, view_layer: bpy.types.ViewLayer) -> None:
    """Gives the compositor's Render Layers node its sockets."""
    for name in of_layer(scene, view_layer, scene.fogbank.surface_dimming):
        engine.register_pass(scene, view_layer, blender_name(name), channels(name), _channel_names(name), _kind(name))


def add(engine: bpy.types.RenderEngine, layer: str, passes: tuple[str, ...]) -> None:
    for name in passes:
        engine.add_pass(blender_name(name), channels(name), _channel_names(name), layer=layer)


def _kind(name: str) -> Literal["VALUE", "VECTOR", "COLOR"]:
    return "VECTOR" if name in _VECTORS else "VALUE" if channels(name) == 1 else "COLOR"


def _channel_names(name: str) -> str:
    if cryptomatte.is_pass(name):
        return "rgba"  # as in Cycles: OpenEXR's lossy compression spares channels with these names
    letters = (
        "XYZW"
        if name in (*_VECTORS, *_INDICES) or name.startswith(known.VOLUME_MATTE)
        else "Z"
        if channels(name) == 1
        else "RGBA"
    )
    return letters[: channels(name)]


def write(engine: bpy.types.RenderEngine, layer: str, view_name: str, frame: Frame) -> None:
    frame = replace(frame, passes={blender_name(name): pixels for name, pixels in frame.passes.items()})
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
