"""Finds the colours of a glowing mesh by drawing the faces that each of its lamps stands in for."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ...scene.arrays import Floats
from ...scene.lamps import Lamp
from ...scene.materials import Material, Opacity
from ..device import Blend, Program
from ..resources import FrameContext, Models, basis_along

GLOW = Program("lighting/glow.glsl", few_fragments=True)
_TEXELS, _FINENESS = 33, 3  # each way in a chart, and pixels drawn each way in a texel
_SIDES = np.concatenate([np.eye(3), -np.eye(3)])  # that a ball is seen from
_SPARSE = slice(1, None, 3)  # the texels of those views that are enough for so wide a blur
_SLACK = 0.01  # of a lamp's width, so that faces in its very plane are not clipped


def glow_key(frame: FrameContext, lamp: Lamp) -> Hashable:
    """All that `measure_glow` depends on."""
    assert lamp.glow
    faces, instance = lamp.glow.faces, lamp.glow.faces.instances
    numbers = b"".join(each.tobytes() for each in (instance.matrices, instance.colors, instance.ids, _boxes(lamp)))
    return faces.mesh, faces.materials, _material(frame, lamp), lamp.glow.assumed, numbers


def measure_glow(frame: FrameContext, lamp: Lamp) -> tuple[Floats, Floats, float]:
    """The mean radiance over the assumed one, a chart of the radiance over its mean, and that chart's zoom."""
    assert lamp.glow
    sums = _drawn(frame, lamp)
    covered = sums[..., 3].sum()
    radiance = sums[..., :3].sum(axis=(0, 1, 2)) / covered if covered else np.array(_material(frame, lamp).glow)
    if lamp.is_ball:
        chart = _ball_chart(sums, radiance)
    else:
        chart = sums[0, ..., :3]
        if lamp.rod and lamp.rod.half_sizes[1] < 2 * lamp.rod.half_sizes[2]:  # a tube is seen whole from any side
            chart = np.broadcast_to(chart.mean(axis=0), chart.shape)
    mean = radiance if lamp.is_ball else chart.mean(axis=(0, 1))
    chart = np.where(mean > 0, chart / np.maximum(mean, 1e-30), 1.0)
    return radiance / lamp.glow.assumed, chart, -1.0 if lamp.is_ball else 0.0


def _material(frame: FrameContext, lamp: Lamp) -> Material:
    assert lamp.glow
    return frame.scene.materials[next(key for key in lamp.glow.faces.materials if key)]


def _boxes(lamp: Lamp) -> Floats:
    """(views, 4, 4) from -1..1 to the world. Each is seen along its Z."""
    assert lamp.glow
    depth = lamp.glow.depth
    boxes = np.tile(np.eye(4), (len(_SIDES) if lamp.is_ball else 1, 1, 1))
    if lamp.is_ball:
        boxes[:, :3, :3] = [basis_along(side).T * (depth, depth, depth / 2) for side in _SIDES]
        boxes[:, :3, 3] = _SIDES * depth / 2
    elif lamp.rod:
        long, wide, thin = lamp.rod.half_sizes
        boxes[0, :3, :3] = np.diag([long, wide, 1.5 * thin + _SLACK * wide])
    else:
        boxes[0, :3, :3] = np.diag([*np.divide(lamp.size, 2), depth + _SLACK * min(lamp.size)])
    return np.asarray(lamp.matrix @ boxes)


def _drawn(frame: FrameContext, lamp: Lamp) -> Floats:
    """(views, rows, columns, 4): the emission of the faces within each box, and how many there are."""
    assert lamp.glow
    device, boxes, side = frame.device, _boxes(lamp), _TEXELS * _FINENESS
    boxes[:, :3, 3] -= frame.origin
    models = Models(replace(frame, scene=replace(frame.scene, models=(lamp.glow.faces,), lamps=()), variant="glow"))
    everything = models.cull(models.visible, np.array([[[0.0, 0, 0, 1]]]))
    sums = device.texture((side, side * len(boxes)))
    for index, box in enumerate(boxes):
        target = device.target([sums], blend=Blend.ADD, clear=(0,), area=(0, index * side, side, side))
        models.draw(target, GLOW, everything, list(Opacity), {"to_box": np.linalg.inv(box)})
    pixels = device.read(sums).reshape(len(boxes), _TEXELS, _FINENESS, _TEXELS, _FINENESS, 4)
    return np.asarray(pixels.mean(axis=(2, 4), dtype=np.float64))


def _ball_chart(sums: Floats, radiance: Floats) -> Floats:
    """The mean radiance that it shows in each direction, on two faces as in pattern_chart.glsl."""
    x, y = np.meshgrid(*[np.linspace(-1, 1, _TEXELS)] * 2)
    aside2 = x * x + y * y
    lower = np.stack([2 * x, 2 * y, aside2 - 1], axis=-1) / (1 + aside2[..., None])
    facing = np.stack([x, y, np.sqrt(np.maximum(1 - aside2, 0))], axis=-1)[_SPARSE, _SPARSE]
    normals = np.concatenate([facing.reshape(-1, 3) @ basis_along(side) for side in _SIDES])
    # A face that leans between the sides was seen from several.
    pieces = sums[:, _SPARSE, _SPARSE].reshape(-1, 4) / np.abs(normals).sum(axis=1, keepdims=True)
    shown = np.maximum(np.concatenate([lower, lower * (1, 1, -1)]) @ normals.T, 0) @ pieces
    return np.asarray((shown[..., :3] + 1e-6 * radiance) / (shown[..., 3:] + 1e-6))
