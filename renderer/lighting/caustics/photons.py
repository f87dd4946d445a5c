"""Refracts a grid of a light's rays at the water, and splats them into the tiles of a caustics map."""

from dataclasses import replace

import numpy as np

from ....scene.arrays import Floats
from ....scene.lamps import Lamp
from ....scene.materials import Opacity
from ...device import SHADOW_SIZE, Binding, Blend, Depth, Inputs, Program, Texture, atlas_side, defined
from ...resources import FrameContext, Models, boxes, side_planes
from ..shadows import shadow_atlas
from .cascades import Cascade

REFRACT, GATHER, SPLAT, BLUR = (
    Program(f"lighting/caustics/{name}.glsl") for name in ("refract", "gather", "splat", "blur")
)
_PHOTON_PLANES = "mean_rays", "start_spreads", "mixed_spreads", "drift_spreads"
_SPLAT_PIXELS = 40  # about as many as one covers
_PROBE_SIDE = 48
_NEAR = 0.01  # of a spot's height over the water
_NO_SPOT = {"spot_axes": np.eye(3), "spot_cone": (-3, 1), "spot_tile": (0, 0, 0, 0)}


class Photons:
    """`box` is around the water's surface."""

    def __init__(self, frame: FrameContext, box: Floats, level: float) -> None:
        scene, self._frame, self._box, self._level = frame.scene, frame, box, level
        # It refracts the light even where the camera sees straight through it.
        surfaces = tuple(model for model in scene.models if model.caster)
        worn = {key: scene.materials[key] for model in surfaces for key in model.materials if key}
        scene = replace(
            scene, models=surfaces, materials={key: it.refracting or it for key, it in worn.items()}, lamps=()
        )
        self._water = Models(replace(frame, scene=scene, variant=f"{frame.variant} water"))
        self._heights = {"water_heights": (box[0, 2], level, box[1, 2])}

    def material(self) -> tuple[float, float, Floats] | None:
        """The water's mean index of refraction and roughness, and what it lets through from straight above."""
        above, device = np.array([0.0, 0, 1, 0]), self._frame.device
        view = self._view(above, boxes.grown(self._box[:, :2], 1e-6), self._box[1, 2])
        unshadowed = self._shadows(None, None, "probe", view, _PROBE_SIDE)
        planes = self._refract(view, _PROBE_SIDE, unshadowed, {"light": above, "image": above, "is_bent": False})
        power, material = (device.read(planes[name]).sum(axis=(0, 1), dtype=float) for name in ("powers", "materials"))
        if not material[0] > 0:
            return None
        return material[1] / material[0], material[2] / material[0], power[:3] / material[3]

    def draw(
        self,
        atlas: Texture,
        row: int,
        tiles: tuple[int, int],
        cascade: Cascade,
        spread: float,
        lamp: Lamp,
        light: Binding,
        casters: Models | None,
    ) -> None:
        """`tiles` are their side and the most that hold depths, and `light` is for refract.glsl."""
        device, side, count = self._frame.device, tiles[0], cascade.tiles(*tiles)
        highest = max(self._box[1, 2], casters.boxes[casters.casting, 1, 2].max()) if casters else self._box[1, 2]
        view = self._view(np.asarray(light.inputs["light"]), cascade.area, float(highest))
        rays = self._refract(view, 2 * side, self._shadows(casters, lamp, row, view, 2 * side), light)
        texel, size, whole = cascade.size / side, (atlas_side(side),) * 2, (0, 0, side, side)
        gathered = {**rays, **self._heights, "texel_size": texel}
        corner = 0, row * side
        device.target([atlas], area=(*corner, side, side)).draw(
            GATHER, gathered, {"corner": corner}, defined(SURFACE=1)
        )
        photons = {name: device.texture(size, cure=SHADOW_SIZE) for name in _PHOTON_PLANES}
        device.target(list(photons.values()), area=whole).draw(GATHER, gathered, {"corner": (0, 0)})

        depths = np.linspace(cascade.top, cascade.bottom, 3 * count + 1)
        sharp, half = (device.texture(size, cure=SHADOW_SIZE) for _ in range(2))
        shader = device.shader(SPLAT, Binding())
        for tile in range(count):
            own, target = (
                depths[3 * tile : 3 * tile + 4],
                device.target([sharp], blend=Blend.ADD, clear=(0,), area=whole),
            )
            shader.use({**photons, "depths": own, "side": side, "coarseness": cascade.coarseness})
            for first in range(0, side**2, step := side**2 // 4 + 1):
                triangles = range(first, min(first + step, side**2))
                target.draw_triangles(shader, device.quad(shader), triangles, range(1), _SPLAT_PIXELS * step)
            for axis, (source, into, corner) in enumerate(
                [(sharp, half, (0, 0)), (half, atlas, (side * (tile + 1), row * side))]
            ):
                inputs = {"sharp": source, "axis": np.eye(2)[axis], "corner": corner, "side": side}
                deviations = {"deviations": own.clip(0) * spread / texel[axis]}
                device.target([into], area=(*corner, side, side)).draw(BLUR, inputs, deviations)

    def _view(self, light: Floats, area: Floats, highest: float) -> Floats:
        """To clip space, with that area of the level for its window. It sees from `highest` to below the water."""
        (x, y, z, w), level = light, self._level
        # The place where the way to the light meets the level, times a w that is 1 on the level.
        rows = np.array([[z - level * w, 0, -x, x * level], [0, z - level * w, -y, y * level], [0, 0, -w, z]])
        rows /= z - level * w
        across = (2 * rows[:2] - area.sum(axis=0)[:, None] * rows[2]) / (area[1] - area[0])[:, None]
        margin = _NEAR * (z - level if w else max(highest - self._box[0, 2], np.ptp(area, axis=0).max()))
        top, bottom = min(highest + margin, z - margin if w else np.inf), self._box[0, 2] - margin
        near, far = (rows[2] @ (0, 0, height, 1) for height in (top, bottom))
        rate = (near + far) / (bottom - top)
        return np.array([*across, [0, 0, rate, far - rate * bottom], rows[2]])

    def _shadows(self, casters: Models | None, lamp: Lamp | None, slot: object, view: Floats, side: int) -> Binding:
        above, tile = np.array([[0, 0, 1, -self._box[0, 2]]]), np.array([[0, 0, side]])
        lamps = [lamp] if lamp else []
        return shadow_atlas(self._frame, casters, f"caustics {slot}", (side, side), view[None], tile, above, lamps)

    def _refract(self, view: Floats, side: int, shadows: Binding, light: Binding | Inputs) -> dict[str, Texture]:
        device, water, size = self._frame.device, self._water, (atlas_side(side),) * 2
        planes = {name: device.texture(size, cure=SHADOW_SIZE) for name in ("rays", "powers", "materials")}
        colors, depths = list(planes.values()), device.texture(size, dtype="depth", cure=SHADOW_SIZE)
        device.target(colors, depths, depth=Depth.NEAREST, clear=(0,))
        target = device.target(colors, depths, depth=Depth.NEAREST, area=(0, 0, side, side))
        visible = water.cull(np.ones(len(water.boxes), bool), side_planes(view)[None])
        water.draw(target, REFRACT, visible, list(Opacity), self._heights, _NO_SPOT, {"to_clip": view}, shadows, light)
        return planes
