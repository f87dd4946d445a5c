"""The fog that paths cross: layers and a few plain shapes exactly, interiors by their meshes, the rest from grids."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Bools, Floats
from ....scene.fog import HeightLayer, Shape
from ....scene.geometry import ALL_RAYS, Mesh
from ...device import GRID_SIZE, Binding, Inputs, Program, Texture, atlas_side, bind, defined
from ...resources import FrameContext, boxes, pack
from ...resources.media import Media
from ...resources.media.columns import SLAB, Columns, looking_down
from ...resources.media.gathering import Gathering
from ...resources.media.thickness import thick_fog
from ...resources.rays import SHADOW_RAYS, Interior
from ..region import Region
from ..transmittance import exact_volumes
from .grids import Grid, choose_grids

STORE = Program("lighting/paths/store_fog.glsl", few_fragments=True)
_THICK_STEPS = 5  # times as many steps cross a cloud, whose outline they must find
_DECK_STEPS = 8  # and a deck, which holds many
_CUBE_FACES = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)], np.int32)
_CUBE = Mesh(boxes.corners(boxes.UNIT), np.arange(8, dtype=np.int32), _CUBE_FACES[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))


@dataclass(frozen=True, eq=False)
class PathFog:
    binding: Binding  # for fog.glsl, with the layers' own
    interiors: list[Interior]
    interiors_content: object


def path_fog(frame: FrameContext, media: Media, layers: list[HeightLayer], region: Region) -> PathFog:
    met = media.visible & media.where(lambda volume: volume.meets_paths)
    bounded, rows = (met | media.casting) & ~media.endless, media.records
    plain = bounded & media.uniform & (not (rows["sigma_t"][bounded] < 0).any())
    within = plain & media.where(lambda volume: volume.is_interior and volume.shape in {Shape.MESH, Shape.BOX})
    exact = exact_volumes(media, plain & ~within) if plain.any() else plain
    gridded = bounded & ~within & ~exact
    seen, casts = met[:, None], media.casting[:, None]
    scattering = np.column_stack([rows["sigma_s"], rows["sigma_s"].mean(axis=1) * rows["anisotropy"]]) * seen

    interiors = []
    for index in np.unique(media.owners[within]):
        own, key = within & (media.owners == index), media.volumes[index].mesh
        mesh, matrices = (frame.scene.meshes[key], media.matrices[own]) if key else (_CUBE, media.from_unit[own])
        outward = np.full(own.sum(), frame.mesh(key).orientation if key else 1.0)
        rays = (int(ALL_RAYS) * met + SHADOW_RAYS * media.casting)[own]
        medium = rows["sigma_t"][own], scattering[own], rows["emission"][own]
        interiors.append(Interior(mesh, key or "cube", matrices, *medium, outward, rays))

    around = boxes.union(media.corners[exact | gridded]) if (exact | gridded).any() else np.zeros((2, 3))
    balls = media.where(lambda volume: volume.shape is Shape.ELLIPSOID)[:, None]
    thick = thick_fog(frame, media).chosen & gridded if gridded.any() else gridded
    more_steps = 1 if not thick.any() else _DECK_STEPS if thick_fog(frame, media).decks.any() else _THICK_STEPS
    inputs = {
        "plain_to_unit": np.linalg.inv(media.from_unit[exact]),
        "plain_extinctions": np.hstack([rows["sigma_t"] * seen, balls])[exact],
        "plain_shadows": (rows["sigma_t"] * casts)[exact],
        "plain_scatterings": scattering[exact],
        "plain_emissions": (rows["emission"] * seen)[exact],
        "layer_amounts": [float(layer.meets_paths) for layer in layers],
        "fog_steps": max(frame.quality.light_steps - 1, 2) * more_steps,
    }
    grids = choose_grids(frame, media, region, gridded)
    if grids:
        around = grids[0].box  # the steps are for the voxels: a plain volume needs none
        content = media.content, [(grid.box.tobytes(), grid.shape) for grid in grids]
        chosen = gridded & met, gridded & media.casting
        inputs |= frame.kept(("fog on paths", frame.quality), content, lambda: _voxels(frame, media, grids, *chosen))
    switches = defined(
        FOG=bool(bounded.any() or layers), PLAIN_VOLUMES=int(exact.sum()), FOG_GRIDS=len(grids), GLOWS=media.glows
    )
    box = bind(_box("fog", around))
    if grids and thick.any() and (gridded & ~thick).any():
        box = bind(box, _box("thick", boxes.union(media.corners[thick])), defined(THICK_IN_THIN=1))
    return PathFog(bind(inputs, box, switches), interiors, bool(interiors) and media.content)


def _box(name: str, box: Floats) -> Inputs:
    return {f"{name}_centre": box.mean(axis=0), f"{name}_half_size": np.ptp(box, axis=0) / 2 + 1e-20}


def _voxels(frame: FrameContext, media: Media, grids: list[Grid], met: Bools, casting: Bools) -> dict[str, object]:
    """Each grid has a block of the atlas: its slabs side by side, for one sum after the other."""
    device, shapes = frame.device, np.array([grid.shape for grid in grids], np.int64)
    # Shadows have a sum of their own where they see other fog than the rays do.
    sets = [(met, range(3))] + [(casting, range(1))] * bool((met ^ casting).any())
    widths = shapes[:, 0] * -(-shapes[:, 2] // SLAB)
    corners, size = pack(np.column_stack([widths * (2 + len(sets)), shapes[:, 1] * SLAB]))
    atlas: Texture = device.texture((atlas_side(size[0]), atlas_side(size[1])), cure=GRID_SIZE)
    with device.timed("paths: fog grids"):
        for grid, (x, y, z), (left, bottom), width in zip(
            grids, shapes.tolist(), corners.tolist(), widths.tolist(), strict=True
        ):
            columns = Columns.open(device, looking_down(grid.box, (x, y)), z)
            for turn, (own, sums) in enumerate(sets):
                gathering = Gathering(frame, media, columns, own)
                for slab in range(columns.slabs):
                    gathered = bind(gathering.gather(slab).textures, defined(CARVING=media.carves))
                    for index in sums:
                        corner = left + width * (index + 3 * turn) + x * slab, bottom
                        inputs = {"corner": corner, "sum": index, "per_length": 1 / grid.voxel[2]}
                        device.target([atlas], area=(*corner, x, y * SLAB)).draw(STORE, gathered, inputs)
    return {
        "fog_voxels": atlas,
        "voxel_corners": [(*grid.box[0, :2], grid.box[1, 2]) for grid in grids],
        "voxel_scales": [(1, 1, -1) / grid.voxel for grid in grids],
        "voxel_shapes": shapes,
        "voxel_blocks": np.column_stack([corners, widths]),
        "shadow_sum": 3 * (len(sets) - 1),
    }
