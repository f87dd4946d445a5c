"""The light that reaches a view's fog by way of other fog and of surfaces, from the integrator's paths.

Each column of a grid starts some in its fog, by what that sends to the camera. Their mean is smooth, so it can be
denoised well, and froxels then multiply it by their own scattering, which is sharp and has no noise.
"""

from math import ceil, log2

import numpy as np

from ...device import GRID_SIZE, Binding, Blend, Depth, Inputs, Program, Texture, bind, defined
from ...lighting.paths import PATH_PLANES, Integrator
from ...resources import FrameContext
from ...resources.media import Media
from ...resources.media.thickness import thick_fog
from ...surfaces.viewpoint import Viewpoint
from .slicing import foreshortened

START = Program("modes/sampled/scattering_start.glsl")
SUM, FILTER = (Program(f"modes/sampled/scattering_{name}.glsl", few_fragments=True) for name in ("sum", "filter"))
_PER_PATH = 2  # for a column that is all fog, for each of the quality's Paths
# The light in a deck of cloud has details of a few rows. It gets so many times the paths and the rows, so many times
# fewer columns, and this much of the denoising.
_DECK_PATHS, _DECK_ROWS, _DECK_COLUMNS, _DECK_SHRINKAGE = 2, 1.5, 2.0, 0.6
_THIN_SHARE = 8  # thin fog gets one in so many: its light is fainter, and smoother
_FEWEST_PER_PATH = 4000  # in a whole picture, however small
_MOST_COLUMNS = 256  # along the longer side: light that has scattered has no finer detail
_LONGEST_LIST, _TALLEST_LIST = 500_000, 8192
_VIEW_STEPS = 3  # times a path's, since a view crosses the whole fog to find its skin
_KINDS = "thin", "dense"  # as in dense_share.glsl
_COLUMNS_IN_THICK, _ENDLESS = 64, 1e18  # the fewest across it, in telling dense fog from thin
_COARSEST = 4  # blurs across the picture
_START_COST = 8  # in fragments


def scattered_light(frame: FrameContext, integrator: Integrator, media: Media, view: Viewpoint) -> Binding:
    """For scattered.glsl."""
    device, quality, amount = frame.device, frame.quality, frame.scene.settings.multiple_scattering
    side = min(quality.grid_size, _MOST_COLUMNS, max(view.camera.size))
    size, thick = view.camera.fitted(side), thick_fog(frame, media)
    has_deck = bool((thick.decks & media.visible).any())
    camera = view.camera.resized(foreshortened(view.camera, size, _DECK_ROWS, _DECK_COLUMNS) if has_deck else size)
    widths = 2 * media.records["half_size"][thick.chosen].min(axis=1)
    widest = {"widest_column": widths.max() / _COLUMNS_IN_THICK if len(widths) else _ENDLESS}
    own = {
        "geometry": view.rasterizer.depths(camera),
        "fog_steps": _VIEW_STEPS * integrator.fog_steps,
        "fog_amount": 1.0,
        "only_glow": not amount,
    }
    rays = bind(integrator.rays.walking, integrator.fog, camera.inputs(), own, widest)
    with device.timed("multiple scattering"):
        guides = {f"{kind}_guides": device.texture(camera.size, cure=GRID_SIZE) for kind in _KINDS}
        device.target(list(guides.values())).draw(START, rays, defined(GUIDES=1), cost=_START_COST)
        sums = _traced(frame, integrator, rays, guides, _DECK_PATHS if has_deck else 1)
        filtering = {**camera.inputs(), "shrinkage": _DECK_SHRINKAGE if has_deck else 1.0}
        light = {
            f"{kind}_light": _denoised(frame, {**filtering, "fog_guides": guide}, *sums[2 * index : 2 * index + 2])
            for index, (kind, guide) in enumerate(zip(_KINDS, guides.values(), strict=True))
        }
    inputs = {
        "thin_guides": guides["thin_guides"],
        "to_scattered": camera.projection,
        "scattered_width": max(camera.pitch) * np.array([camera.orthographic, not camera.orthographic]),
        "scattered_amount": amount or 1.0,
    }
    return bind(light, inputs, widest)


def _traced(
    frame: FrameContext, integrator: Integrator, rays: Binding, guides: dict[str, Texture], effort: float
) -> list[Texture]:
    """For each kind of fog, by column: its paths' light with their number, and how two halves of them differ."""
    device, (width, height), paths = frame.device, guides["thin_guides"].size, frame.quality.paths
    fewest = _power_of_two(max(_PER_PATH * paths / _THIN_SHARE, _FEWEST_PER_PATH * paths / (width * height)))
    most = max(_power_of_two(_PER_PATH * paths * effort), fewest)
    copies = max(min(most, _LONGEST_LIST // (width * height), _TALLEST_LIST // height), 1)
    size, sums = (width, height * copies), [device.black((width, height)) for _ in range(2 * len(_KINDS))]
    for first in range(0, most, copies):
        plan = {**guides, "path_range": (fewest, most), "first_path": first}
        marks, light = device.texture(size, dtype="depth"), device.black(size)
        with device.query as query:
            device.target([], marks, depth=Depth.MARK, clear=()).draw(SUM, plan, defined(MARK=1))
        if first and not query.samples:
            break
        planes = {name: device.texture(size, dtype=dtype) for name, dtype in PATH_PLANES.items()}
        device.target([planes["path_throughputs"]], clear=(0,))
        dense_shares = device.texture(size, 1)
        target = device.target([*planes.values(), dense_shares], marks, depth=Depth.WHERE_MARKED)
        target.draw(START, rays, plan, cost=_START_COST)
        integrator.trace_from_fog(planes, marks, light)
        device.target(sums, blend=Blend.ADD).draw(
            SUM, plan, {"light": light, "dense_shares": dense_shares}, cost=copies
        )
    return sums


def _denoised(frame: FrameContext, guides: Inputs, sums: Texture, halves: Texture) -> Texture:
    device = frame.device

    def drawn(outputs: int, finer: list[Texture], *parts: Binding | Inputs) -> list[Texture]:
        textures = [device.texture(sums.size, cure=GRID_SIZE) for _ in range(outputs)]
        device.target(textures).draw(FILTER, guides, {"finer": finer[0], "finer_noise": finer[1]}, *parts)
        return textures

    count = max(round(log2(max(sums.size) / _COARSEST)), 1)
    levels = [drawn(2, [sums, halves], defined(FIRST=1))]
    for level in range(count):
        levels.append(drawn(2, levels[-1], {"stride": 1 << level}, defined(BLUR=1)))
    light = levels[-1][0]
    for level in reversed(range(count)):
        coarser = dict(zip(("blurred", "blurred_noise"), levels[level + 1], strict=True))
        (light,) = drawn(1, levels[level], coarser, {"stride": 1 << level, "denoised": light})
    return light


def _power_of_two(least: float) -> int:
    return 1 << max(ceil(log2(least)), 0)
