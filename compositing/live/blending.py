"""Blends the fog into a viewport's picture while that is still linear: host x shadow x transmittance + light."""

from typing import cast

import blf
import bpy
import gpu
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from ...scene.arrays import Floats
from ...scene.composite import FOG_BOUNCE
from ...scene.frame import FOG_LIGHT, FOG_SHADOW, FOG_TRANSMITTANCE

_WHOLE = np.array([[0.0, 0.0], [1.0, 1.0]])
_MESSAGE_MARGIN, _MESSAGE_HEIGHT, _MESSAGE_SIZE = 70, 90, 12
_RED, _WHITE = (1.0, 0.35, 0.3, 1.0), (1.0, 1.0, 1.0, 1.0)


class FogLayer:
    def __init__(self, passes: dict[str, Floats]) -> None:
        light, kept = passes[FOG_LIGHT], passes[FOG_TRANSMITTANCE] * passes[FOG_SHADOW]
        kept[..., 3] = 1 - light[..., 3]
        self._pixels = [kept, light + passes[FOG_BOUNCE]]
        self._textures: list[gpu.types.GPUTexture] = []

    def draw(self, picture: gpu.types.GPUFrameBuffer, part: Floats) -> None:
        """`part` is a lower and an upper corner, as shares of the region."""
        while self._pixels:  # only a draw callback may use the GPU
            pixels = self._pixels.pop(0)
            data = gpu.types.Buffer("FLOAT", pixels.size, pixels.ravel())  # type: ignore[arg-type]  # takes arrays
            self._textures.append(gpu.types.GPUTexture(pixels.shape[1::-1], format="RGBA32F", data=data))
        corners = [(x, y) for y in part[:, 1] for x in part[:, 0]]
        shader = gpu.shader.from_builtin("IMAGE")
        batch = batch_for_shader(shader, "TRI_STRIP", {"pos": corners, "texCoord": corners})
        with picture.bind(), gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():  # type: ignore  # wrong stubs
            gpu.matrix.load_identity()
            gpu.matrix.load_projection_matrix(Matrix.Translation((-1, -1, 0)) @ Matrix.Scale(2, 4))
            gpu.state.depth_test_set("NONE")
            for blend, texture in zip(("MULTIPLY", "ADDITIVE_PREMULT"), self._textures, strict=True):
                gpu.state.blend_set(blend)  # type: ignore[arg-type]  # both are listed
                shader.bind()
                shader.uniform_sampler("image", texture)
                batch.draw(shader)
            gpu.state.blend_set("NONE")


def rendered_part(context: bpy.types.Context) -> Floats:
    """The host draws only within a render region."""
    space, region, view = cast(bpy.types.SpaceView3D, context.space_data), context.region, context.region_data
    if view is None or view.view_perspective != "CAMERA":
        return _border(space, "render_border") if space.use_render_border else _WHOLE
    scene = context.scene
    camera = space.camera or scene.camera
    if not (scene.render.use_border and camera and isinstance(camera.data, bpy.types.Camera)):
        return _WHOLE
    to_world = view.view_matrix.inverted_safe()
    frame = [
        location_3d_to_region_2d(region, view, to_world @ corner) for corner in camera.data.view_frame(scene=scene)
    ]
    if None in frame:
        return _WHOLE
    shares = np.array(frame) / (region.width, region.height)
    return np.clip(shares.min(axis=0) + np.ptp(shares, axis=0) * _border(scene.render, "border"), 0, 1)


def _border(owner: bpy.types.bpy_struct, name: str) -> Floats:
    return np.array([[getattr(owner, f"{name}_{end}_{axis}") for axis in "xy"] for end in ("min", "max")])


def draw_message(context: bpy.types.Context, message: str, is_error: bool) -> None:
    """At the foot of the view."""
    scale, font = context.preferences.system.ui_scale, 0
    blf.size(font, _MESSAGE_SIZE * scale)
    blf.color(font, *(_RED if is_error else _WHITE))
    blf.position(font, _MESSAGE_MARGIN * scale, _MESSAGE_HEIGHT * scale, 0)
    blf.word_wrap(font, max(int(context.region.width - 2 * _MESSAGE_MARGIN * scale), 1))
    blf.shadow(font, 6, 0.0, 0.0, 0.0, 1.0)
    blf.enable(font, blf.WORD_WRAP | blf.SHADOW)
    blf.draw(font, message)
    blf.disable(font, blf.WORD_WRAP | blf.SHADOW)
