"""How a view is cut into tiles, and each tile into samples."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress
from math import inf, lcm

import numpy as np

from ...scene.arrays import Floats
from ...scene.settings import Quality
from ...scene.view import Lens, View
from ..device import Size
from ..lighting import Lighting
from ..modes.base import FogMode
from ..resources import Camera, FrameContext, Sample, lens_offsets, pixel_offsets
from ..surfaces.paths import PathPlan
from ..surfaces.viewpoint import Viewpoint

_LENS_SAMPLES, _MOST_LENS_SAMPLES = 3, 64  # out of focus, a pixel gets so many times the samples
_LENS_COARSENESS = 0.6  # of the fog's grid, where it is drawn for several parts of the lens
_MOMENT_SHARE = 3  # a moment gets at least this part of the samples: no other shows a moving edge where it does
_LEAST_DEFOCUS = 0.3  # pixels
# A picture larger than the presets' gets a finer grid and finer shadows, though not in proportion.
_PRESET_SIDE, _GRID_GROWTH, _WIDEST_GRID = 640, 0.75, 1500
_LEAST_GROWTH = 0.25  # a smaller one gets less in proportion, but only of what is costly
_MOST_GROWN_FROXELS = 6e6  # bounds the memory of a 4K render
# Around a render region: pixels for the filters that look at neighbours, and a share of the frame for the sky's blur.
_MARGIN, _SKY_MARGIN, _MOST_MARGIN = 4, 0.2, 1024
_DENOISER_MARGIN, _DENOISER_STEP = 48, 16  # pixels; Open Image Denoise halves a picture four times
_SHARE_FOR_PATHS = 0.67  # of a strip's pixels, since each then takes more memory
# A small picture gets the paths of one with so many pixels, since each stage of a shorter list costs as much.
_FEWEST_PIXELS, _MOST_COPIES, _TALLEST_LIST = 60_000, 64, 8192


@dataclass(frozen=True)
class Tile:
    corner: Size  # in the whole frame
    size: Size
    kept_corner: Size  # of the part that goes into the picture
    rows: slice  # of the picture

    @property
    def rectangle(self) -> Floats:
        return np.array([*self.corner, *np.add(self.corner, self.size)], float)

    def of(self, camera: Camera) -> Camera:
        return camera.cropped(*self.corner, *self.size)


@dataclass(frozen=True)
class LensPart:
    """Samples that lie so close on the lens that one picture of the fog serves them all."""

    which: Sample  # of how many
    camera: Camera  # for the whole frame, amid them
    indices: list[int]


class SamplingPlan:
    """A render region gets the whole frame's strips, samples and noise, so that it gives the same pixels."""

    def __init__(
        self, frame: FrameContext, view: View, viewpoint: Viewpoint, lighting: Lighting, mode: FogMode, tile_pixels: int
    ) -> None:
        quality, settings = frame.quality, frame.scene.settings
        defocus = _defocus(view, viewpoint)
        self._camera, self._lens = viewpoint.camera, view.lens if defocus > _LEAST_DEFOCUS else None
        self.count = quality.samples
        if self._lens:
            self.count = max(self.count, min(self.count * _LENS_SAMPLES, _MOST_LENS_SAMPLES))
        moment, moments = view.moment
        self.count = max(-(-self.count // moments), -(-quality.samples // _MOMENT_SHARE))
        self._total = self.count * moments
        # Moments take their turns in an order of their own, or time would follow the pixel offsets.
        indices = range(int(np.argsort(np.arange(moments) * 3**0.5 % 1)[moment]), self._total, moments)
        self._offsets = pixel_offsets(self._total, view.filter_width, view.pixel_filter)
        # The one nearest to the centre comes first, since it fills the shading cache.
        ordered = sorted(indices, key=lambda index: round(float(np.hypot(*self._offsets[index])), 6))
        self.parts = [LensPart(Sample(), self._camera, ordered)]
        if self._lens:
            self._points = lens_offsets(self._total, self._lens)
            columns = defocus * quality.grid_size / max(view.width, view.height) if mode.has_columns else inf
            self.parts = self._lens_parts(self._lens, ordered, columns, view.moment)
        self.block = max(round(max(view.width, view.height) / quality.grid_size), 1) | 1
        self.paths = _path_plan(-(-quality.paths // moments), self.count, view)

        whole = np.array([view.width, view.height])
        low, high = np.reshape(view.crop or (0, 0, *whole), (2, 2))
        has_paths, blurs_sky = bool(lighting.integrator and lighting.models.reflect), bool(lighting.sky)
        overlap = _DENOISER_MARGIN * (has_paths and settings.denoise)  # it looks across the strips too
        step = lcm(2 * self.block, _DENOISER_STEP if overlap else 1)
        margin = _MARGIN + max(min(int(_SKY_MARGIN * whole.max()), _MOST_MARGIN) * blurs_sky, 4 * self.block, overlap)
        left, right = max((low[0] - margin) // step * step, 0), min(high[0] + margin, view.width)
        strips = -(-view.height * view.width // int(tile_pixels * (_SHARE_FOR_PATHS if has_paths else 1)))
        rows, self.tiles = -(-view.height // strips), []
        tall = rows + overlap * min(strips - 1, 2)  # for all alike, so that they can share their textures
        for start in range(low[1] // rows * rows, high[1], rows):
            first, end = max(low[1], start), min(high[1], start + rows)
            base = max(min(start - overlap, view.height - tall), 0) if overlap else start
            bottom = base + max((first - margin - base) // step * step, 0)
            top = min(end + margin, base + tall, view.height)
            corner, size, kept = np.array(
                [[left, bottom], [right - left, top - bottom], [low[0] - left, first - bottom]]
            ).tolist()
            self.tiles.append(Tile(tuple(corner), tuple(size), tuple(kept), slice(first - low[1], end - low[1])))
        self.padded: Floats = np.concatenate([self.tiles[0].rectangle[:2], self.tiles[-1].rectangle[2:]])

    def _lens_parts(self, lens: Lens, indices: list[int], columns: float, moment: tuple[int, int]) -> list[LensPart]:
        """Halves the lens until the defocus within a part, `columns` of the fog for the whole, is less than one."""
        groups = [indices]
        while len(groups) < min(columns**2, len(indices)):
            groups = [half for group in groups for half in _halves(group, self._points[group]) if half]
        return [
            LensPart(
                Sample(index * moment[1] + moment[0], len(groups) * moment[1]),
                self._camera.through_lens(self._points[group].mean(axis=0), lens.focus_distance),
                group,
            )
            for index, group in enumerate(groups)
        ]

    def samples(self, tile: Tile, part: LensPart) -> Iterator[tuple[Sample, Camera]]:
        """Each with the tile's camera for its point of the lens and its place in the pixel."""
        for index in part.indices:
            camera, offset = self._camera, self._offsets[index]
            if self._lens:
                camera = camera.through_lens(self._points[index], self._lens.focus_distance)
            yield Sample(index, self._total, tile.corner, tuple(offset)), tile.of(camera).shifted(*offset)

    def progress(self, tile: Tile, turn: int) -> float:
        return (self.tiles.index(tile) + (turn + 1) / self.count) / len(self.tiles)


def _halves(indices: list[int], points: Floats) -> tuple[list[int], list[int]]:
    """On either side of the points' median along their wider extent, in the same order."""
    is_low = np.argsort(np.argsort(points[:, np.ptp(points, axis=0).argmax()])) < len(indices) / 2
    return list(compress(indices, is_low)), list(compress(indices, ~is_low))


def _path_plan(paths: int, samples: int, view: View) -> PathPlan:
    copies = min(
        max(_FEWEST_PIXELS // (view.width * view.height), 1), _MOST_COPIES, max(_TALLEST_LIST // view.height, 1)
    )
    return PathPlan(paths, copies, samples, view.moment[0])


def quality_for(quality: Quality, view: View, viewpoint: Viewpoint) -> Quality:
    side = grown_grid(quality, view)
    if _defocus(view, viewpoint) * side > max(view.width, view.height) / _LENS_COARSENESS:
        side = max(int(side * _LENS_COARSENESS), 8)
    return replace(quality, grid_size=side, growth=growth(quality, view))


def grown_grid(quality: Quality, view: View) -> int:
    """Columns along the picture's longer side."""
    longer, shorter, side = max(view.width, view.height), min(view.width, view.height), quality.grid_size
    most = (_MOST_GROWN_FROXELS / quality.slices * longer / shorter) ** 0.5
    return max(int(min(side * growth(quality, view), most, _WIDEST_GRID)), side)


def growth(quality: Quality, view: View) -> float:
    enlargement = max(view.width, view.height) / _PRESET_SIDE
    return (
        float(min(max(enlargement, _LEAST_GROWTH), max(enlargement, 1) ** _GRID_GROWTH)) if quality.grid_grows else 1.0
    )


def _defocus(view: View, viewpoint: Viewpoint) -> float:
    """The largest radius, in pixels, over which the lens spreads the sky or a surface."""
    lens, camera = view.lens, viewpoint.camera
    if lens is None or camera.orthographic:
        return 0.0
    vergence = max(1 / lens.focus_distance, 1 / viewpoint.depths[0] - 1 / lens.focus_distance)
    return lens.aperture_radius * vergence / min(camera.pitch)
