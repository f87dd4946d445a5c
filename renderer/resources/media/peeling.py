"""Where each ray enters and leaves each fog mesh: depth-peeled intervals, rasterised into one tile per instance."""

import numpy as np

from ....scene.arrays import Floats, Ints
from ....scene.errors import FogbankError
from ...device import GRID_SIZE, TILE_PLANES, Binding, Blend, Inputs, Program, Record, Texture
from ..camera import Camera, areas
from ..frame import FrameContext
from ..packing import pack
from . import Media

PEEL = Program("resources/media/peel.glsl")
# `place` and `shown` are for device/tile.glsl. `winding` is -1 for a mesh that is inside out.
TILE = Record("tile", to_world="mat3x4", place="vec4", shown="vec4", winding="float")
MAX_PEELS = 256
_MAX_TEXELS = 200_000_000  # 1.6 GB
_FEW_TRIANGLES = 1_000_000  # with more in all, meshes lose the detail that is finer than the rays
_LEAST_DETAIL, _MOST_DETAIL = 4, 4096


def peel_meshes(
    frame: FrameContext, media: Media, camera: Camera, instances: Ints, rectangles: Floats
) -> tuple[Floats, dict[int, list[Inputs]]]:
    """Of instances that cover these pixels: each one's offset from a pixel to its texel, and for each batch the
    inputs of interval.glsl for every stretch of the rays inside its mesh, the farthest first.
    """
    device, batch_of = frame.device, media.batch_of[instances]
    corners, size = pack((rectangles[:, 2:] - rectangles[:, :2]).astype(np.int64))
    batches, own_batch = np.unique(batch_of, return_inverse=True)
    whole = [frame.mesh(media.batches[batch].mesh or "") for batch in batches.tolist()]
    triangles = np.array([len(mesh.triangles) for mesh in whole], np.int64)[own_batch].sum()
    details = _details(media, camera, instances) if triangles > _FEW_TRIANGLES else 0 * own_batch
    offsets, order = corners - rectangles[:, :2], np.lexsort([details, own_batch])
    keys = np.column_stack([own_batch, details])[order]
    kinds, firsts, counts = (each.tolist() for each in np.unique(keys, True, return_counts=True, axis=0))
    meshes = [whole[index].simplified(cells) if cells else whole[index] for index, cells in kinds]
    concave = [int(batches[index]) for (index, _), mesh in zip(kinds, meshes, strict=True) if not mesh.is_convex]

    rows = TILE.rows(len(instances), to_world=media.matrices[instances, :3])
    rows["place"][:, :2], rows["place"][:, 2:] = np.divide(camera.size, size), (2 * offsets + camera.size) / size - 1
    rows["shown"] = rectangles / np.tile(camera.size, 2) * 2 - 1
    rows["winding"] = np.sign(np.linalg.det(media.matrices[instances]) * np.linalg.det(camera.matrix))
    rows, pixels = rows[order], areas(rectangles[order])
    rows["winding"] *= np.repeat([mesh.orientation for mesh in meshes], counts)
    inputs = {**camera.inputs(), **device.records(TILE, rows)}

    peels: list[Texture] = []
    shader = device.shader(PEEL, Binding())
    while not peels or concave:
        if len(peels) == MAX_PEELS:
            frame.warn(
                f'A ray enters the fog mesh "{media.batches[concave[0]].name}" more than {MAX_PEELS} times, and the '
                "nearest parts are left out. Split it into several objects."
            )
            break
        if (len(peels) + 1) * size[0] * size[1] > _MAX_TEXELS:
            raise FogbankError(
                f'Too many fog meshes, such as "{media.batches[batches[0]].name}", overlap in the picture. '
                "Lower the quality, or give them a shape such as Ellipsoid."
            )
        texture, earlier = device.texture(size, 2, cure=GRID_SIZE), peels[-1] if peels else device.texture((3, 3), 2)
        target = device.target([texture], blend=Blend.MAX, clear=(0,), clip_planes=TILE_PLANES)
        shader.use({**inputs, "first_peel": not peels, "earlier_faces": earlier})
        with device.query as query:
            for mesh, first, count in zip(meshes, firsts, counts, strict=True):
                if not peels or not mesh.is_convex:
                    own = range(first, first + count)
                    target.draw_triangles(shader, mesh.vertices(shader), mesh.triangles, own, pixels[first : own.stop])
        if peels and not query.samples:
            break
        peels.append(texture)
    every: list[Inputs] = [
        {"peeled_faces": texture, "earlier_faces": peels[max(index - 1, 0)], "first_peel": not index}
        for index, texture in enumerate(peels)
    ]
    return offsets, {batch: every if batch in concave else every[:1] for batch in batches.tolist()}


def _details(media: Media, camera: Camera, instances: Ints) -> Ints:
    """About how many rays wide each instance is, in a few steps."""
    depths = 1 if camera.orthographic else camera.depths(media.corners[instances]).min(axis=1).clip(camera.near)
    rays = 2 * media.records["half_size"][instances].max(axis=1) / (min(np.abs(camera.pitch)) * depths)
    steps = np.ceil(2 * np.log2(rays.clip(_LEAST_DETAIL, _MOST_DETAIL)))
    return np.asarray(np.round(2 ** (steps / 2)), np.int64)
