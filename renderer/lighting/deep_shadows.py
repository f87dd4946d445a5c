"""Deep shadow maps of thick fog, each fitted to one cluster of it as one light sees it."""

from dataclasses import dataclass, replace

import numpy as np

from ...scene.arrays import Bools, Floats
from ..device import GRID_SIZE, Binding, Program
from ..resources import Camera, FrameContext, basis_along, boxes, not_empty
from ..resources.media import Media
from ..resources.media.columns import SLAB, Columns, looking_down
from ..resources.media.integration import integrated_slices
from ..resources.media.records import flatness
from ..resources.media.thickness import thick_fog
from .region import stepped

DEEP_SHADOW_MAP = Program("lighting/deep_shadow_map.glsl")
_SQUARES = 5  # as in deep_shadow.glsl
_LEAST_SIDE, _MOST_SIDE = 24, 640
# Multiples of the Grid Size and of the Slices. Uniform fog has sharp outlines, and little to find along a ray.
_UNIFORM, _VARYING = (2, 0.25), (0.7, 1)
_BLURRED_SIDE = 0.5
_DECK_ACROSS = 0.6  # a power of its flatness, since a deck is wide for its details
_FINE = 1 << 20  # pixels across a cube's face, to crop it by
_CROP_STEPS, _LEAST_CROP = 4, 1e-3  # across what is lit; and of the whole fog
_NEAR = 1e-4  # of the far distance


@dataclass(frozen=True, eq=False)
class DeepMap:
    camera: Camera  # of any size
    cluster: Bools


def box_along(corners: Floats, direction: Floats, lit: Floats | None) -> tuple[Floats, Floats]:
    """A space whose z leads to a distant light, and there the box of the fog that may shade the `lit` points' hull.

    Its slices lie across the fog's thinnest side, as the light sees it, so that a flat one wastes no rays or slices.
    """
    axis = int(np.argmax(np.abs(direction) / np.ptp(boxes.union(corners), axis=0)))
    matrix = np.eye(4)
    matrix[:3, :3] = np.column_stack([*np.delete(np.eye(3), axis, axis=0), direction])
    to_local = np.linalg.inv(matrix[:3, :3]).T
    box = boxes.union(corners @ to_local)
    if lit is not None:
        # It is cut down in coarse steps, so that it stands still while a camera moves.
        low, whole = box[0, :2].copy(), np.ptp(box, axis=0)[:2]
        wanted = ((boxes.around(lit @ to_local)[:, :2] - low) / whole).clip(0, 1)
        step = stepped(np.maximum(wanted[1] - wanted[0], _LEAST_CROP), 1) / _CROP_STEPS
        ends = np.array([np.ceil(wanted[0] / step) - 1, np.floor(wanted[1] / step) + 1]) * step
        box[:, :2] = low + ends.clip(0, 1) * whole
    return matrix, box


def maps_along(media: Media, clusters: list[Bools], direction: Floats, lit: Floats | None = None) -> list[DeepMap]:
    """For a light that lies infinitely far that way."""
    maps = []
    for cluster in clusters:
        matrix, box = box_along(media.corners[cluster], direction, lit)
        camera = looking_down(box, (1, 1))
        maps.append(DeepMap(replace(camera, matrix=matrix @ camera.matrix), cluster))
    return maps


def maps_around(media: Media, clusters: list[Bools], position: Floats) -> list[DeepMap]:
    """For a lamp: those parts of a cube's faces that see each cluster. From afar that is a piece of one face."""
    maps = []
    for cluster in clusters:
        corners = boxes.corners(boxes.union(media.corners[cluster]))
        away = position - corners.mean(axis=0)
        axes = basis_along(away / np.linalg.norm(away)).T if away.any() else np.eye(3)
        for face in range(6):
            matrix = np.eye(4)
            matrix[:3, :3], matrix[:3, 3] = np.roll(axes, face, axis=1) * (1 if face < 3 else -1), position
            camera = Camera(matrix, (-1, 1, -1, 1), (_FINE, _FINE), False, 0, 1)
            depths = camera.depths(corners)
            near, far = float(max(depths.min(), _NEAR * depths.max())), float(depths.max())
            left, bottom, right, top = seen = camera.rectangles(corners, boxes.EDGES, near, far)
            if far > near and not_empty(seen):
                camera = camera.cropped(left, bottom, right - left, top - bottom, (1, 1))
                maps.append(DeepMap(replace(camera, near=near, far=far), cluster))
    return maps


def draw_maps(
    frame: FrameContext, media: Media, lights: list[list[DeepMap]], weights: Floats, blurred: bool
) -> Binding:
    """For transmittance.glsl. The more maps there are, the smaller each is; `blurred` ones are read only as a mean."""
    device, quality, maps = frame.device, frame.quality, [each for light in lights for each in light]
    thick = thick_fog(frame, media)
    least_paths = thick.least_paths
    varies = any(not media.uniform[each.cluster].all() for each in maps)
    has_edges = not blurred and any(media.uniform[each.cluster].any() for each in maps)
    across, along = _VARYING if varies else _UNIFORM
    across, along = (_BLURRED_SIDE, min(along, 1)) if blurred else (across, along)
    if not blurred and (decks := thick.decks & np.any([each.cluster for each in maps], axis=0)).any():
        across *= float(flatness(media.records[decks]).max()) ** _DECK_ACROSS
    side = quality.grid_size * across / len(maps) ** (1 / 3)
    side = int(np.clip(side, _LEAST_SIDE, min(_MOST_SIDE, device.max_side // len(maps) - 1))) | 1
    count = int(np.clip(quality.slices * along / SLAB, 1, 16)) * SLAB
    atlas = device.texture((_SQUARES * side, len(maps) * side), smooth=True, cure=GRID_SIZE)
    projections = []
    for index, each in enumerate(maps):
        # The outermost rays run along the window's edges.
        camera = replace(each.camera.widened(0.5 / (side - 1)), size=(side, side))
        columns = replace(Columns.open(device, camera, count), follows_skins=True, spread_over_skin=varies)
        slices = integrated_slices(frame, media, columns, each.cluster)
        inputs = {"map_side": side, "least_path": least_paths[each.cluster].min(), **columns.slices.inputs(), **slices}
        target = device.target([atlas], area=(0, index * side, _SQUARES * side, side))
        target.draw(DEEP_SHADOW_MAP, inputs, cost=count / SLAB)
        projections.append(each.camera.projection.copy())
        projections[-1][2, 3] -= camera.near
    ends = np.cumsum([len(light) for light in lights])
    headers = np.column_stack([ends - np.diff(ends, prepend=0), ends, weights, np.full(len(lights), len(lights))])
    table = device.table(np.concatenate([headers, *projections]))
    return Binding({"deep_maps": atlas, "deep_table": table}, {"DEEP_MAPS": 1, "HARD_EDGES": has_edges})
