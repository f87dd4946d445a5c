"""The height map from which ground mist thins."""

from dataclasses import replace

import numpy as np

from ....scene.arrays import Floats
from ....scene.fog import Volume
from ....scene.materials import Opacity
from ....scene.outdoors import Ground, pool_level
from ...device import GRID_SIZE, Binding, Depth, Program, Texture
from .. import boxes
from ..culling import side_planes
from ..frame import FrameContext
from ..models import Models

HEIGHTS = Program("resources/media/ground.glsl")
_SIDE = 1000


def ground_binding(frame: FrameContext, volume: Volume, ground: Ground) -> Binding:
    """For outline.glsl. The map spans the volume's bounds, which are in the world's own axes."""
    box = np.array(volume.bounds) - frame.origin
    content = ground, volume.bounds
    heights = frame.kept(("ground", volume.name), content, lambda: _height_map(frame, ground, box))
    return Binding({"ground_heights": heights}, {"GROUND": 1})


def _height_map(frame: FrameContext, ground: Ground, box: Floats) -> Texture:
    heights, cover = np.moveaxis(_from_above(frame, ground, box), -1, 0)
    level = pool_level(heights, cover, float(box[0, 2]))
    # Where there is no ground, the mist goes on at the level of that around.
    heights = np.where(cover > 0, heights + ground.pooling * (level - heights), level) + ground.lift
    return frame.device.upload(heights[..., None], smooth=True)


def _from_above(frame: FrameContext, ground: Ground, box: Floats) -> Floats:
    """The greatest height at each texel, and 1 where there is any."""
    device, size = frame.device, (_SIDE, _SIDE)
    models = Models(replace(frame, scene=replace(frame.scene, models=ground.models, lamps=()), variant="ground"))
    around = boxes.grown(box, np.ptp(box, axis=0) * (0, 0, 1))
    to_map = np.diag([1, 1, -1, 1]) @ np.linalg.inv(boxes.from_unit(around))
    drawn, depths = device.texture(size, 2, cure=GRID_SIZE), device.texture(size, dtype="depth", cure=GRID_SIZE)
    with device.timed("ground"):
        target = device.target([drawn], depths, depth=Depth.NEAREST, clear=(0,))
        visible = models.cull(np.ones_like(models.visible), side_planes(to_map[None]))
        models.draw(target, HEIGHTS, visible, list(Opacity), {"to_map": to_map}, shade_opaque=False)
    return device.read(drawn)
