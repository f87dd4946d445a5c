"""Where each ray enters and leaves each fog mesh: depth-peeled intervals, rasterised into one tile per instance."""

import numpy as np

from ....scene.arrays import Floats, Ints
from ....scene.errors import FogbankError
from ...device import GRID_SIZE, Binding, Blend, Inputs, Program, Record, Texture
from ..camera import Camera, areas
from ..frame import FrameContext
from ..packing import pack
from . import Media

PEEL = Program("resources/media/peel.glsl")
# `place` and `shown` are for device/tile.glsl. `winding` is -1 for a mesh that is inside out.
TILE = Record("tile", to_world="mat3x4", place="vec4", shown="vec4", winding="float")
MAX_PEELS = 256
_MAX_TEXELS = 200_000_000  # 1.6 GB


def peel_meshes(
    frame: FrameContext, media: Media, camera: Camera, instances: Ints, rectangles: Floats
) -> tuple[Floats, dict[int, list[Inputs]]]:
    """Of instances that cover these pixels: each one's offset from a pixel to its texel, and for each batch the
    inputs of interval.glsl for every stretch of the rays inside its mesh, the farthest first.
    """
    device, batch_of = frame.device, media.batch_of[instances]
    corners, size = pack((rectangles[:, 2:] - rectangles[:, :2]).astype(np.int64))
    offsets, order = corners - rectangles[:, :2], np.argsort(batch_of, kind="stable")
    batches, firsts, counts = (each.tolist() for each in np.unique(batch_of[order], True, return_counts=True))
    meshes = {batch: frame.mesh(media.batches[batch].mesh or "") for batch in batches}
    concave = [batch for batch, mesh in meshes.items() if not mesh.is_convex]

    rows = TILE.rows(len(instances), to_world=media.matrices[instances, :3])
    rows["place"][:, :2], rows["place"][:, 2:] = np.divide(camera.size, size), (2 * offsets + camera.size) / size - 1
    rows["shown"] = rectangles / np.tile(camera.size, 2) * 2 - 1
    rows["winding"] = np.sign(np.linalg.det(media.matrices[instances]) * np.linalg.det(camera.matrix))
    rows, pixels = rows[order], areas(rectangles[order])
    rows["winding"] *= np.repeat([mesh.orientation for mesh in meshes.values()], counts)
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
        target = device.target([texture], blend=Blend.MAX, clear=(0,), tiled=True)
        shader.use({**inputs, "first_peel": not peels, "earlier_faces": earlier})
        with device.query as query:
            for (batch, mesh), first, count in zip(meshes.items(), firsts, counts, strict=True):
                if not peels or batch in concave:
                    own = range(first, first + count)
                    target.draw_triangles(shader, mesh.vertices(shader), mesh.triangles, own, pixels[first : own.stop])
        if peels and not query.samples:
            break
        peels.append(texture)
    every: list[Inputs] = [
        {"peeled_faces": texture, "earlier_faces": peels[max(index - 1, 0)], "first_peel": not index}
        for index, texture in enumerate(peels)
    ]
    return offsets, {batch: every if batch in concave else every[:1] for batch in batches}
