"""How much fog lies between any point and each light: the inputs of light/dimming.glsl."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...scene.arrays import Bools, Floats
from ...scene.fog import Shape
from .. import boxes, glsl
from ..camera import Camera
from ..gpu import Texture
from ..media.columns import SLAB, Columns, looking_down
from ..media.integration import Integration
from ..media.records import EXTINCTION, SIZE
from ..shader import Binding, Inputs
from .environment import Environment

if TYPE_CHECKING:
    from ..stage import Stage

MAX_EXACT = 4
_SKY_DIRECTIONS = 16


class Dimming:
    def __init__(self, stage: "Stage", by_volumes: bool) -> None:
        self._stage, self._gpu = stage, stage.gpu
        media = self._media = stage.media
        if by_volumes:
            media.check_shaders()
        layers = media.layers
        self.layers = Binding(
            {"LAYERS": len(layers)},
            {
                "layer_extinctions": [(*layer.medium.extinction, layer.falloff) for layer in layers],
                "layer_scatterings": [(*layer.medium.scattering, layer.medium.anisotropy) for layer in layers],
                "layer_emissions": [(*layer.medium.emission, layer.base_height - stage.origin[2]) for layer in layers],
            },
        )
        casting = media.casting & ~media.endless & by_volumes
        carved = casting.any() and (media.records[casting, EXTINCTION, :3] < 0).any()
        exact = np.flatnonzero(self._exact(casting)) if casting.any() and not carved else np.zeros(0, int)
        self._gridded = casting.copy()
        self._gridded[exact] = False
        self._carves_layers = bool(carved and layers)
        balls = [media.volumes[owner].shape is Shape.ELLIPSOID for owner in media.owners[exact]]
        self.defines: glsl.Defines = {
            **self.layers.defines,
            "EXACT_VOLUMES": len(exact),
            "EXACT_BALLS": any(balls),
            "DIMMING_GRID": bool(self._gridded.any()),
            "CARVED_LAYERS": self._carves_layers,
        }
        self._inputs = dict(self.layers.inputs)
        if len(exact):
            self._inputs["exact_to_unit"] = np.linalg.inv(media.from_unit[exact])
            self._inputs["exact_extinctions"] = np.column_stack([media.records[exact, EXTINCTION, :3], balls])

    def _exact(self, casting: Bools) -> Bools:
        """Plain boxes and balls: all, if they are few, and else those so large that they would coarsen the grid."""
        media = self._media
        plain = np.array([volume.shape in {Shape.BOX, Shape.ELLIPSOID} for volume in media.volumes])[media.owners]
        plain &= casting & media.uniform
        if plain.sum() <= MAX_EXACT:
            return plain
        sizes = np.linalg.norm(media.records[:, SIZE, :3], axis=1)
        return plain & (sizes > max(3 * np.median(sizes[casting]), np.sort(sizes[plain])[-MAX_EXACT - 1]))

    @cached_property
    def _box(self) -> Floats:
        box = boxes.union(self._media.corners[self._gridded])
        return boxes.grown(box, np.ptp(box, axis=0) * 0.005)

    @cached_property
    def _density_of_slices(self) -> float:
        """Light dies within a short way in thick fog, and only thin slices can tell where."""
        media = self._media
        if any(volume.program or volume.shader for volume in media.volumes):
            return 1.5
        records = media.records[self._gridded]
        thickest = (records[:, EXTINCTION, :3].max(axis=1) * 2 * records[:, SIZE, :3].min(axis=1)).max()
        return 0.75 if thickest < 4 else 1.5 if thickest < 16 else 3

    def for_sun(self, index: int, direction: Floats) -> Inputs:
        """The optical depth along rays from the sun, in slices that lie flat in the fog's box."""
        if not self._gridded.any():
            return self._inputs
        box, quality = self._box, self._stage.quality
        # Rays cross the box soonest along this axis, so slices across it waste the fewest voxels.
        axis = int(np.argmax(np.abs(direction) / np.ptp(box, axis=0)))
        matrix = np.eye(4)
        matrix[:3, :3] = np.column_stack([*np.delete(np.eye(3), axis, axis=0), direction])
        local = boxes.around(self._media.corners[self._gridded].reshape(-1, 3) @ np.linalg.inv(matrix[:3, :3]).T)
        count = int(np.clip(quality.slices * self._density_of_slices / SLAB, 2, 24)) * SLAB
        # Multiple scattering is for dense fog, and all its light comes from the thin skin that the sun reaches.
        count *= 4 if self._stage.settings.multiple_scattering else 1
        # An empty first slice, so that the depth starts from zero.
        local[1, 2] += (local[1, 2] - local[0, 2]) / (count - 1)
        size = _columns(np.ptp(local, axis=0)[:2], quality.grid_size * 0.55)
        camera = looking_down(local, size)
        camera = Camera(matrix @ camera.matrix, camera.window, size, True, camera.near, camera.far)
        with self._gpu.timed("dimming"):
            grid = self._optical_depths(f"sun {index}", camera, count, self._gridded)
        to_voxels = np.array(
            [*(camera.projection[:2] + camera.projection[3]) * np.array(size)[:, None] / 2] + [[0.0] * 4] * 2
        )
        to_voxels[2] = (camera.projection[2] - camera.near * camera.projection[3]) * count / (camera.far - camera.near)
        to_voxels[2, 3] -= 0.5  # a slice holds the depth at its end
        own = {"dimming_grid": grid, "to_dimming": to_voxels, "dimming_size": (*size, count), "dimming_stack": SLAB}
        return {**self._inputs, **own}

    def for_lamps(self, positions: Floats) -> Inputs:
        if not self._gridded.any():
            return self._inputs
        chosen = self._gridded | (self._media.endless & self._carves_layers)
        voxels = min(self._voxels / 4, self._voxels / len(positions))
        return self._marched("lamp", chosen, np.pad(positions, ((0, 0), (0, 1))), len(positions), voxels, {})

    def for_sky(self, environment: Environment) -> Inputs:
        if not self._gridded.any():
            return self._inputs
        directions, weights = environment.directions.reshape(-1, 3), environment.powers.mean(axis=2).ravel() + 1e-12
        halves = []
        for side in (directions[:, 2] >= 0, directions[:, 2] < 0):
            kept = np.flatnonzero(side)[np.argsort(directions[side, 2])]
            kept = kept[np.linspace(0, len(kept) - 1, min(len(kept), _SKY_DIRECTIONS)).astype(int)]
            rows = np.column_stack([directions[kept], weights[kept]])
            halves.append(np.concatenate([rows, np.tile([0, 0, 1, 0], (_SKY_DIRECTIONS - len(kept), 1))]))
        return self._marched("sky", self._gridded, np.concatenate(halves), 2, self._voxels / 24, {"SKY": 1})

    @property
    def _voxels(self) -> float:
        quality = self._stage.quality
        return min(quality.grid_size**2 * quality.slices / 5, 4e6)

    def _marched(
        self, name: str, chosen: Bools, targets: Floats, grids: int, voxels: float, defines: glsl.Defines
    ) -> Inputs:
        gpu, box = self._gpu, self._box
        with gpu.timed("dimming"):
            width, height, depth = _shape(box, self._voxels / 2)
            count = -(-depth // SLAB) * SLAB
            fog = self._optical_depths("world", looking_down(box, (width, height)), count, chosen)
            size = _shape(box, max(voxels, 512))
            slices = size[2] * grids
            stack = int(np.ceil(np.sqrt(slices * size[0] / size[1])))
            atlas = gpu.texture(f"{name} dimming", (size[0] * -(-slices // stack), size[1] * stack), smooth=True)
            own = {"dimming_size": size, "dimming_stack": stack}
            inputs = {
                "depth_slices": fog,
                "fog_size": (width, height, count),
                "fog_stack": SLAB,
                "targets": gpu.table("dimming targets", targets),
                "target_count": len(targets) // 2 if defines else len(targets),
                "march_steps": max(self._stage.quality.slices // (4 if defines else 3), 6),
                "from_dimming": boxes.from_unit(box),
            }
            gpu.draw_into([atlas])
            gpu.draw_quads(gpu.shader("light/dimming_grid.glsl", defines), {**own, **inputs})
        return {**self._inputs, **own, "dimming_grid": atlas, "to_dimming": np.linalg.inv(boxes.from_unit(box))}

    def _optical_depths(self, name: str, camera: Camera, count: int, chosen: Bools) -> Texture:
        stage = self._stage

        def integrate() -> Texture:
            fog = Integration(stage, name, Columns.open(stage, camera, count), chosen, keep_slices=True)
            for _ in fog.run():
                self._gpu.finish()
            return fog.results["depth_slices"]

        # The slot stands for the scratch texture, which is named and sized like this.
        slot = name, "optical depths", camera.size[0] * count, camera.size[1]
        rays = camera.projection.tobytes(), camera.near, camera.far, count
        return stage.kept(slot, (self._media.content, chosen.tobytes(), rays), integrate)


def _columns(extents: Floats, side: float) -> tuple[int, int]:
    """About side x side square columns over a rectangle."""
    aspect = np.clip(np.sqrt(extents[0] / extents[1]), 0.25, 4)
    return int(side * aspect) // 4 * 4 + 5, int(side / aspect) // 4 * 4 + 5


def _shape(box: Floats, voxels: float) -> tuple[int, int, int]:
    """Between cubic voxels and equally many each way: thin fog varies most across its thickness."""
    extents = np.ptp(box, axis=0) ** 0.6
    x, y, z = np.clip(extents * (voxels / extents.prod()) ** (1 / 3), 3, 511).astype(int) | 1
    return int(x), int(y), int(z)
