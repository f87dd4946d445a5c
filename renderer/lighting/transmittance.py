"""Shadow transmittance: how much fog lies between any point and each light. The inputs of transmittance.glsl."""

from collections.abc import Hashable

import numpy as np

from ...scene.arrays import Bools, Floats
from ...scene.fog import HeightLayer, Shape
from ..device import GRID_SIZE, Binding, Program, Size, Texture, bind, defined
from ..resources import Camera, FrameContext, boxes, sphere_directions
from ..resources.media import Media
from ..resources.media.columns import SLAB, Columns, looking_down
from ..resources.media.integration import integrated_slices
from ..resources.media.thickness import MAX_CLUSTERS, ThickFog, thick_fog
from .clouds import cloud_binding
from .deep_shadows import DeepMap, box_along, draw_maps, maps_along, maps_around
from .environment import Environment

MARCH_GRIDS = Program("lighting/transmittance_grid.glsl")
MAX_EXACT = 4
_SKY_DIRECTIONS = 16
_MOST_LAMP_MAPS = 48  # past this, lamps see thick fog through grids too
_BOX_MARGIN = 0.005  # keeps the fog clear of the grid's outermost voxels
_SUN_COLUMNS = 0.55  # as a share of the Grid Size: shadows in fog are smoother than the picture
# Light dies within a short way in thick fog, and only thin slices can tell where. These are the Slices' multiples for
# fog up to each optical depth; that of nodes and shaders is unknown, and gets the middle one.
_OPTICAL_DEPTHS, _SLICE_FACTORS = (4, 16), (0.75, 1.5, 3)
_VOXELS_PER_FROXEL, _MOST_VOXELS = 0.2, 4e6
_EVENNESS = 0.6  # 1 gives cubic voxels and 0 equally many each way: thin fog varies most across its thickness


class ShadowTransmittance:
    """Sorts the fog into exact, thick and thin. Each `for_` method draws what a light needs of it."""

    def __init__(self, frame: FrameContext, media: Media, layers: list[HeightLayer], by_volumes: bool) -> None:
        self._frame, self._media, rows = frame, media, media.records
        inputs = {
            "layer_extinctions": [(*layer.medium.extinction, layer.falloff) for layer in layers],
            "layer_scatterings": [(*layer.medium.scattering, layer.medium.anisotropy) for layer in layers],
            "layer_emissions": [(*layer.medium.emission, layer.base_height - frame.origin[2]) for layer in layers],
        }
        self.layers = bind(inputs, defined(LAYERS=len(layers)), _layer_shadows(layers), _layer_blocks(layers))
        self.clouds = cloud_binding(frame)
        self.layers = bind(self.layers, self.clouds)
        casting = media.casting & ~media.endless & by_volumes
        carved = (rows["sigma_t"][casting] < 0).any()
        exact = np.zeros_like(casting) if carved else exact_volumes(media, casting)
        balls = media.where(lambda volume: volume.shape is Shape.ELLIPSOID)[exact]
        self._inexact, self._carves_layers = casting & ~exact, bool(carved and layers)
        thick = thick_fog(frame, media) if casting.any() else ThickFog(casting, [], np.zeros(len(casting)), casting)
        self._clusters = [cluster & self._inexact for cluster in thick.clusters if (cluster & self._inexact).any()]
        self._thin, extinctions = self._inexact & ~thick.chosen, rows["sigma_t"][exact]
        extinctions /= np.maximum(extinctions.mean(axis=1) * thick.least_paths[exact], 1)[:, None]
        self._binding = bind(
            self.layers,
            {"exact_to_unit": np.linalg.inv(media.from_unit[exact])},
            {"exact_extinctions": np.column_stack([extinctions, balls])},
            defined(EXACT_VOLUMES=len(balls), EXACT_BALLS=bool(balls.any()), CARVED_LAYERS=self._carves_layers),
            defined(THICK_FOG=bool(thick.clusters)),
        )
        self._voxels = min(frame.quality.grid_size**2 * frame.quality.slices * _VOXELS_PER_FROXEL, _MOST_VOXELS)

    def for_sun(self, index: int, direction: Floats, lit: Floats) -> Binding:
        """Only within the hull of the `lit` points."""
        deep = self._deep(index, [maps_along(self._media, self._clusters, direction, lit)])
        return bind(self._binding, deep, self._sun_grid(index, direction, lit) if self._thin.any() else {})

    def for_lamps(self, positions: Floats, are_fog: bool = False) -> Binding:
        """Lamps that stand in for glowing fog are wide and lie within it, so grids serve them as well as maps."""
        maps = [maps_around(self._media, self._clusters, position) for position in positions[: _MOST_LAMP_MAPS + 1]]
        has_maps = sum(map(len, maps)) <= _MOST_LAMP_MAPS
        if not (has_maps or are_fog):
            name = self._media.volumes[self._media.owners[self._clusters[0].argmax()]].name
            self._frame.warn(
                f'Thick fog, such as "{name}", needs more than {_MOST_LAMP_MAPS} shadow maps for these lamps, so their '
                "light in it is coarse and may be too dark. Use fewer lamps, or fewer separate thick volumes. "
                "Glowing fog counts as three lamps for each of the Light Steps."
            )
        binding = bind(self._binding, self._deep("lamps", maps) if has_maps else {})
        gridded = self._thin if has_maps else self._inexact
        if not gridded.any():
            return binding
        chosen = gridded | (self._media.endless & self._media.casting & self._carves_layers)
        targets, voxels = np.pad(positions, ((0, 0), (0, 1))), self._voxels / max(len(positions), 4)
        return bind(binding, self._marched(chosen, targets, len(positions), voxels, is_sky=False))

    def for_sky(self, environment: Environment) -> Binding:
        if not self._inexact.any():
            return self._binding
        directions, weights = environment.directions.reshape(-1, 3), environment.powers.mean(axis=2).ravel() + 1e-12
        halves = []
        for side in (directions[:, 2] >= 0, directions[:, 2] < 0):
            kept = np.flatnonzero(side)[np.argsort(directions[side, 2])]
            kept = kept[np.linspace(0, len(kept) - 1, min(len(kept), _SKY_DIRECTIONS)).astype(np.int64)]
            rows = np.column_stack([directions[kept], weights[kept]])
            halves.append(np.concatenate([rows, np.tile([0, 0, 1, 0], (_SKY_DIRECTIONS - len(kept), 1))]))

        def grid(chosen: Bools) -> Binding:
            return self._marched(chosen, np.concatenate(halves), 2, self._voxels / 24, is_sky=True)

        binding = bind(self._binding, grid(self._inexact))
        if not self._clusters:
            return binding
        thin = {f"thin_{name}": value for name, value in grid(self._thin).inputs.items()} if self._thin.any() else {}
        return bind(binding, Binding(thin, {"THIN_GRID": bool(thin)}), self._sky_maps(directions, weights))

    def _sky_maps(self, directions: Floats, weights: Floats) -> Binding:
        """A few directions, the upper half first. Each stands for the sky around it."""
        few = sphere_directions(1, _SKY_DIRECTIONS)[0]
        shares = np.bincount((directions @ few.T).argmax(axis=1), weights, len(few)).reshape(2, -1) + 1e-12
        shares /= shares.sum(axis=1, keepdims=True)
        maps = [maps_along(self._media, self._clusters, direction) for direction in few]
        around = np.resize([self._box(cluster) for cluster in self._clusters], (MAX_CLUSTERS, 2, 3))
        inputs = {"cluster_centres": around.mean(axis=1), "cluster_sizes": np.ptp(around, axis=1)}
        return bind(self._deep("sky", maps, shares.ravel()), inputs)

    def _deep(self, slot: int | str, lights: list[list[DeepMap]], weights: Floats | None = None) -> Binding:
        if not any(lights):
            return Binding()
        frame, shares = self._frame, np.ones(len(lights)) if weights is None else weights

        def draw() -> Binding:
            with frame.device.timed("deep shadows"):
                return draw_maps(frame, self._media, lights, shares, blurred=weights is not None)

        rays = [[(each.camera.projection.tobytes(), each.cluster.tobytes()) for each in light] for light in lights]
        return frame.kept((slot, "deep maps", frame.quality), (self._media.content, rays, shares.tobytes()), draw)

    def _sun_grid(self, index: int, direction: Floats, lit: Floats) -> Binding:
        """The optical depth along rays from the sun, in slices that lie flat in the fog's box."""
        matrix, local = box_along(self._media.corners[self._thin], direction, lit)
        count = self._sun_slices()
        local[1, 2] += (local[1, 2] - local[0, 2]) / (count - 1)  # an empty first slice, so that depth starts from 0
        size = _columns(np.ptp(local, axis=0)[:2], self._frame.quality.grid_size * _SUN_COLUMNS)
        camera = looking_down(local, size)
        camera = Camera(matrix @ camera.matrix, camera.window, size, True, camera.near, camera.far)
        to_voxels, projection = np.zeros((4, 4)), camera.projection
        to_voxels[:2] = (projection[:2] + projection[3]) * np.array(size)[:, None] / 2
        to_voxels[2] = (projection[2] - camera.near * projection[3]) * count / (camera.far - camera.near)
        to_voxels[2, 3] -= 0.5  # a slice holds the depth at its end
        return _grid(self._optical_depths(index, camera, count, self._thin), to_voxels, (*size, count), SLAB)

    def _box(self, chosen: Bools) -> Floats:
        box = boxes.union(self._media.corners[chosen & ~self._media.endless])
        return boxes.grown(box, np.ptp(box, axis=0) * _BOX_MARGIN)

    def _sun_slices(self) -> int:
        frame, rows = self._frame, self._media.records[self._thin]
        thickest = (rows["sigma_t"].max(axis=1) * 2 * rows["half_size"].min(axis=1)).max()
        is_unknown = any(volume.program or volume.shader for volume in self._media.volumes)
        factor = _SLICE_FACTORS[1 if is_unknown else int(np.searchsorted(_OPTICAL_DEPTHS, thickest, side="right"))]
        return int(np.clip(frame.quality.slices * factor / SLAB, 2, 24)) * SLAB

    def _marched(self, chosen: Bools, targets: Floats, grids: int, voxels: float, is_sky: bool) -> Binding:
        device, box = self._frame.device, self._box(chosen)
        width, height, depth = _shape(box, self._voxels / 2)
        count = -(-depth // SLAB) * SLAB
        size = _shape(box, max(voxels, 512))
        slices = size[2] * grids
        stack = int(np.ceil(np.sqrt(slices * size[0] / size[1])))
        steps, per_grid = max(self._frame.quality.slices // (4 if is_sky else 3), 6), len(targets) // grids
        inputs = {
            "depth_slices": self._optical_depths(
                ("world", chosen.tobytes()), looking_down(box, (width, height)), count, chosen
            ),
            "fog_size": (width, height, count),
            "fog_stack": SLAB,
            "targets": device.table(targets),
            "target_count": per_grid if is_sky else grids,
            "march_steps": steps,
            "from_grid": boxes.from_unit(box),
            "grid_size": size,
            "grid_stack": stack,
        }
        atlas = device.texture((size[0] * -(-slices // stack), size[1] * stack), smooth=True, cure=GRID_SIZE)
        with device.timed("shadow transmittance"):
            device.target([atlas]).draw(MARCH_GRIDS, inputs, defined(SKY=is_sky), cost=per_grid)
        return _grid(atlas, np.linalg.inv(boxes.from_unit(box)), size, stack)

    def _optical_depths(self, slot: Hashable, camera: Camera, count: int, chosen: Bools) -> Texture:
        frame, media = self._frame, self._media

        def integrate() -> Texture:
            with frame.device.timed("shadow transmittance"):
                return integrated_slices(frame, media, Columns.open(frame.device, camera, count), chosen)[
                    "depth_slices"
                ]

        rays = camera.projection.tobytes(), camera.size, camera.near, camera.far, count
        return frame.kept((slot, "optical depths", frame.quality), (media.content, chosen.tobytes(), rays), integrate)


def _layer_shadows(layers: list[HeightLayer]) -> Binding:
    if not any(layer.shadow for layer in layers):
        return Binding()
    return Binding({"layer_shadows": [it.shadow or it.medium.extinction for it in layers]}, {"LAYER_SHADOWS": 1})


def _layer_blocks(layers: list[HeightLayer]) -> Binding:
    if not any(layer.blocks for layer in layers):
        return Binding()
    return Binding({"layer_blocks": [float(layer.blocks) for layer in layers]}, {"LAYER_BLOCKS": 1})


def _grid(atlas: Texture, to_grid: Floats, size: tuple[int, ...], stack: int) -> Binding:
    inputs = {"shadow_grid": atlas, "to_grid": to_grid, "grid_size": size, "grid_stack": stack}
    return Binding(inputs, {"TRANSMITTANCE_GRID": 1})


def exact_volumes(media: Media, casting: Bools) -> Bools:
    """Plain boxes and balls: all, if they are few, and else those so large that they would coarsen the grid."""
    plain = media.where(lambda volume: volume.shape in {Shape.BOX, Shape.ELLIPSOID}) & casting & media.uniform
    if plain.sum() <= MAX_EXACT:
        return plain
    sizes = np.linalg.norm(media.records["half_size"], axis=1)
    return plain & (sizes > max(3 * np.median(sizes[casting]), np.sort(sizes[plain])[-MAX_EXACT - 1]))


def _columns(extents: Floats, side: float) -> Size:
    """About side x side square columns over a rectangle, with one through its middle."""
    aspect = np.clip(np.sqrt(extents[0] / extents[1]), 0.25, 4)
    return int(side * aspect) // 4 * 4 + 5, int(side / aspect) // 4 * 4 + 5


def _shape(box: Floats, voxels: float) -> tuple[int, int, int]:
    """With a voxel in its middle."""
    extents = np.ptp(box, axis=0) ** _EVENNESS
    x, y, z = np.clip(extents * (voxels / extents.prod()) ** (1 / 3), 3, 511).astype(np.int64) | 1
    return int(x), int(y), int(z)
