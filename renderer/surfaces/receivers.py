"""The surfaces in a small picture, read back from the device."""

from dataclasses import dataclass

import numpy as np

from ...scene.arrays import Floats, Ints
from ..lighting.indirect.directions import above
from ..lighting.indirect.lists import dots, units
from ..resources import Camera, FrameContext
from .gbuffer import Rasterizer

_LIFT, _ROUNDING = 0.02, 1e-5  # of a pixel and of the coordinates: more than a position from a depth may be off


@dataclass(frozen=True, eq=False)
class Receivers:
    """A row for each pixel that has a surface."""

    layers: list[tuple[bool, bool]]  # whether each is transparent, and whether it is the back
    pixels: Ints  # layer, row and column
    depths: Floats
    pixel_widths: Floats
    positions: Floats
    faces: Floats
    normals: Floats
    to_viewer: Floats
    diffuse: Floats  # the largest of the three colours
    specular: Floats  # likewise, roughly, from where it is seen
    roughness: Floats

    @property
    def lifted(self) -> Floats:
        """Clear of the surface, and in a corner of both."""
        lifts = _LIFT * self.pixel_widths + _ROUNDING * (np.abs(self.positions).sum(axis=1) + self.depths)
        return np.asarray(self.positions + (self.faces + self.to_viewer) * lifts[:, None])


def read_receivers(frame: FrameContext, rasterizer: Rasterizer, camera: Camera, stride: int = 1) -> Receivers:
    """Of every `stride`th pixel each way."""
    gbuffers, names = (
        rasterizer.first_layers(camera),
        ("geometry", "diffuse_roughness", "specular_f90", "shading_normal"),
    )
    planes = np.array([[frame.device.read(each.planes[name]) for each in gbuffers] for name in names])
    planes = planes[:, :, stride // 2 :: stride, stride // 2 :: stride]
    pixels = np.argwhere(planes[0, ..., 0] > 0).astype(np.int64)
    pixels[:, 1:] = pixels[:, 1:] * stride + stride // 2
    geometry, matte, gloss, normals = planes[:, planes[0, ..., 0] > 0]
    rays, centres = camera.inputs(), np.column_stack([pixels[:, :0:-1] + 0.5, np.ones(len(pixels))])
    origins, ways = (centres @ np.asarray(rays[name]).T for name in ("ray_origins", "ray_directions"))
    depths, to_viewer, normals = geometry[:, 0], -units(ways).astype(np.float32), units(normals[:, :3])
    to_viewer = above(to_viewer, geometry[:, 1:])  # as in receiver.glsl
    widths = np.float32(max(camera.pitch)) * (np.ones_like(depths) if camera.orthographic else depths)
    head_on, grazing = gloss[:, :3].max(axis=1), (1 - dots(normals, to_viewer).clip(0, 1)) ** 5 * (1 - matte[:, 3])
    return Receivers(
        [(each.transparent, each.is_back) for each in gbuffers],
        pixels,
        depths,
        widths,
        (origins + ways * depths[:, None]).astype(np.float32),
        geometry[:, 1:],
        normals,
        to_viewer,
        matte[:, :3].max(axis=1),
        head_on + np.maximum(gloss[:, 3] - head_on, 0) * grazing,
        matte[:, 3],
    )
