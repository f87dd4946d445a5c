"""Bakes lamps' nodes, so that no lighting shader runs them: a chart by direction, times a profile by distance.

Both are relative to the pattern's mean, which goes into the lamp's strength.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from math import pi, tan

import numpy as np

from ...scene.arrays import Floats
from ...scene.lamps import Lamp, LampKind, Reads
from ...scene.materials import Program as NodeProgram
from ...scene.materials import Sampler
from ..device import SHADOW_SIZE, Binding, Blend, Device, Inputs, Program, Rows, Texture, atlas_side, bind
from ..resources import FrameContext, pack
from .glows import glow_key, measure_glow

BAKE = Program("lighting/pattern_bake.glsl")
SHRINK = Program("lighting/pattern_shrink.glsl")
PLACE = Program("lighting/pattern_place.glsl", few_fragments=True)

_PROFILE_TEXELS, _NEAREST_OCTAVE, _OCTAVES = 512, -8, 22  # as in pattern.glsl
_OCTAVE_STEP = _OCTAVES / (_PROFILE_TEXELS - 1)
_USUAL_OCTAVE = 2  # the chart is baked at about 4 units from the lamp, if the light gets there
_PROBES = 1024  # places that the mean is taken over
_LEAST_SIDE, _TRIAL_SIDE, _MOST_SIDE = 2, 256, 2048
_FULL_CHARTS = 4  # the atlas has room for so many of the Shadow Size; more share it
_SMOOTH = 0.01  # of the brightest texel: a chart that bends less from texel to texel needs no more of them
_TEXEL_TAPS, _SURFACE_TAPS, _SURFACE_SIDE = 4, 256, 64  # the last two where light is averaged over the lamp's surface
_TAP_COST = 2  # for Target.draw
_MISFIT = 0.1  # the share of the light that a chart times a profile may misplace without a warning


@dataclass(frozen=True, eq=False)
class Baked:
    mean: Floats
    profile: Texture
    levels: list[Texture]
    zoom: float  # as in pattern_chart.glsl; 0 where the chart is the face of an area lamp
    misfit: float
    is_smooth: bool


def bake_patterns(frame: FrameContext, lamps: list[Lamp], rows: Rows, slot: str) -> Binding:
    """For pattern.glsl. Gives each row its tile, and multiplies its strength by its pattern's mean."""
    users: dict[Hashable, list[int]] = {}
    for index, lamp in enumerate(lamps):
        if pattern := lamp.pattern:
            numbers = np.concatenate([np.ravel(each) for each in _describe(lamp).values()]).tobytes()
            key = pattern.source, pattern.values.tobytes(), pattern.samplers, numbers
            users.setdefault(key, []).append(index)
        elif lamp.glow:
            users.setdefault(glow_key(frame, lamp), []).append(index)
    if not users:
        return Binding()
    room = (
        min(frame.quality.shadow_size, _MOST_SIDE)
        * min(_FULL_CHARTS / sum(bool(lamps[each[0]].pattern) + 1e-9 for each in users.values()), 1) ** 0.5
    )
    side = max(1 << int(np.log2(room)), _LEAST_SIDE)

    def baked_once(key: Hashable) -> Baked:
        lamp = lamps[users[key][0]]
        return frame.cached(
            ("pattern", key, side), lambda: _bake(frame, lamp, side) if lamp.pattern else _measure(frame, lamp)
        )

    with frame.device.timed("lamp patterns"):
        baked = list(map(baked_once, users))
        atlas, corners = frame.kept(("patterns", slot, side), baked, lambda: _atlas(frame.device, baked))
    for each, corner, indices in zip(baked, corners, users.values(), strict=True):
        rows["pattern_tile"][indices] = *corner, each.levels[0].size[0] - 1, each.zoom
        rows["strength"][indices] *= each.mean
        rows["has_fine_pattern"][indices] = not each.is_smooth
        if each.misfit > _MISFIT:
            frame.warn(
                f'Light "{lamps[indices[0]].name}" has a pattern that changes with Ray Length, and Fogbank keeps one '
                "pattern at all distances. Use Ray Length only to tint or dim the whole light."
            )
    return Binding({"pattern_atlas": atlas})


def _describe(lamp: Lamp) -> dict[str, Floats]:
    """For pattern_bake.glsl. Only what the nodes can tell, so that lamps share a bake and keep it as they move."""
    assert lamp.pattern
    pattern, is_area = lamp.pattern, lamp.kind is LampKind.AREA
    if is_area:
        zoom = 0.0 if pattern.reads & (Reads.POINT | Reads.UV) else 1 / tan(lamp.spread / 4)
    else:
        zoom = 1 / tan(lamp.spot_size / 4) if lamp.kind is LampKind.SPOT else -1.0
    to_lamp: Floats = np.linalg.inv(lamp.matrix) @ pattern.object_matrix
    if is_area and zoom:
        to_lamp[:3, 3] = 0
    to_lamp = _rounded(to_lamp)
    described = {
        "kind": lamp.kind.value,
        "zoom": zoom,
        "is_round": lamp.elliptical if is_area else lamp.is_ball and lamp.radius > 0,
        "radius": lamp.radius,
        "spot_tangent": tan(min(lamp.spot_size, 0.9999 * pi) / 2),
        "stretch": _rounded(np.divide(lamp.size, 2) * (not zoom) if is_area else np.array(lamp.spot_stretch)),
        "object_size": pattern.object_size,
        "lamp_to_world": lamp.matrix if Reads.WORLD in pattern.reads else np.eye(4),
        "object_to_lamp": to_lamp,
        "lamp_to_object": np.linalg.pinv(to_lamp),
    }
    return {name: np.asarray(value, np.float64) for name, value in described.items()}


def _rounded(numbers: Floats) -> Floats:
    """Without the noise that turning a matrix of 32-bit floats leaves in its scale."""
    step = 2.0 ** (np.floor(np.log2(np.abs(numbers).max() + 1e-30) + 0.3) - 15)
    return np.asarray(np.round(numbers / step) * step + 0.0)


def _bake(frame: FrameContext, lamp: Lamp, most: int) -> Baked:
    assert lamp.pattern
    device, pattern, described = frame.device, lamp.pattern, _describe(lamp)
    program = NodeProgram(pattern.source, pattern.values, tuple(Sampler(*each) for each in pattern.samplers))
    binding, zoom = bind(frame.nodes(program), described), float(described["zoom"])
    is_spread = _is_spread_over_surface(lamp)
    taps = _SURFACE_TAPS if is_spread else _TEXEL_TAPS

    def run(size: tuple[int, int], taps: int, passes: list[Inputs]) -> Texture:
        texture = device.texture(size, smooth=True, cure=SHADOW_SIZE)
        target = device.target([texture], blend=Blend.ADD, clear=(0,))
        for inputs in passes:
            shared = {"taps": taps, "side": size[0] - 1, "octaves": (_NEAREST_OCTAVE, _OCTAVE_STEP)}
            target.draw(BAKE, binding, shared, inputs, cost=_TAP_COST * taps)
        return texture

    by_distance = Reads.DISTANCE in pattern.reads
    probing = {"probing": True, "gain": (1, 1, 1), "ray_length": 0}
    size, probe_taps = ((_PROBES, _PROFILE_TEXELS), 1) if by_distance else ((_PROBES, 1), 8 * _TEXEL_TAPS)
    mean, profile, distances, misfit = _separated(device.read(run(size, probe_taps, [probing]))[..., :3])
    passes: list[Inputs] = [
        {"probing": False, "gain": (distances == each) / mean, "ray_length": each} for each in np.unique(distances)
    ]

    def chart(side: int) -> Texture:
        return run(_chart_size(side, zoom), taps, passes)

    trial = _LEAST_SIDE if pattern.reads == Reads.DISTANCE else min(_SURFACE_SIDE if is_spread else _TRIAL_SIDE, most)
    levels = [chart(trial)]
    is_smooth = is_spread or _is_smooth(device.read(levels[0]))
    if trial < most and not is_smooth:
        levels = [chart(most)]
    return Baked(mean, _upload(device, profile[None]), _pyramid(device, levels[0], zoom), zoom, misfit, is_smooth)


def _measure(frame: FrameContext, lamp: Lamp) -> Baked:
    device, (mean, chart, zoom) = frame.device, measure_glow(frame, lamp)
    profile = _upload(device, np.ones((1, _PROFILE_TEXELS, 3)))
    return Baked(mean, profile, _pyramid(device, _upload(device, chart), zoom), zoom, misfit=0.0, is_smooth=True)


def _upload(device: Device, colors: Floats) -> Texture:
    return device.upload(np.pad(colors, ((0, 0), (0, 0), (0, 1))), smooth=True)


def _pyramid(device: Device, chart: Texture, zoom: float) -> list[Texture]:
    levels = [chart]
    while (side := (levels[-1].size[0] - 1) // 2) >= _LEAST_SIDE:
        coarser = device.texture(_chart_size(side, zoom), smooth=True, cure=SHADOW_SIZE)
        device.target([coarser]).draw(SHRINK, {"finer": levels[-1], "zoom": zoom, "side": side})
        levels.append(coarser)
    return levels


def _is_spread_over_surface(lamp: Lamp) -> bool:
    """Whether the nodes differ across the ball or disc that a point or spot lamp shines from."""
    if lamp.kind is LampKind.AREA or not lamp.radius or not lamp.pattern:
        return False
    on_ball = Reads.NORMAL | Reads.UV if lamp.kind is LampKind.POINT else Reads.NORMAL
    return bool(lamp.pattern.reads & (Reads.POINT | on_ball if lamp.is_ball else Reads.POINT))


def _chart_size(side: int, zoom: float) -> tuple[int, int]:
    return side + 1, (side + 1) * (2 if zoom < 0 else 1)


def _separated(probes: Floats) -> tuple[Floats, Floats, Floats, float]:
    """Of (distances, places, 3): the mean, the profile, where to bake each channel, and what that gets wrong."""
    means, channels = probes.mean(axis=1, dtype=np.float64), np.arange(3)
    octaves = _NEAREST_OCTAVE + _OCTAVE_STEP * np.arange(len(probes))
    usual = np.exp(-0.5 * (octaves - _USUAL_OCTAVE) ** 2)[:, None]
    best = ((means + 1e-30) * usual).argmax(axis=0)
    best[:] = np.where(means[best[1]] > 0.1 * means[best, channels], best[1], best)  # one pass, where that will do
    is_lit = means[best, channels] > 0
    # The probes may have missed a speck of light.
    mean = np.where(is_lit, means[best, channels], 1e-6)
    profile = np.where(is_lit, means / mean, 1.0)
    fitted = probes[best, :, channels].T * profile[:, None].astype(np.float32)
    misfit = (np.abs(fitted - probes).mean(axis=1) * usual).sum() / ((means * usual).sum() + 1e-30)
    return mean, np.broadcast_to(profile, (_PROFILE_TEXELS, 3)), 2.0 ** octaves[best], float(misfit)


def _is_smooth(chart: Floats) -> bool:
    faces = chart.reshape(-1, chart.shape[1], *chart.shape[1:])
    return all(np.abs(np.diff(faces, 2, axis)).max() <= _SMOOTH * chart.max() for axis in (1, 2))


def _atlas(device: Device, baked: list[Baked]) -> tuple[Texture, list[list[int]]]:
    widths = [max(sum(level.size[0] for level in each.levels), _PROFILE_TEXELS) for each in baked]
    corners, size = pack(np.array([widths, [each.levels[0].size[1] + 1 for each in baked]], np.int64).T)
    atlas = device.texture((atlas_side(size[0]), atlas_side(size[1])), smooth=True, cure=SHADOW_SIZE)
    device.target([atlas], clear=(0,))
    for each, (left, bottom) in zip(baked, corners.tolist(), strict=True):
        places = [(each.profile, left, bottom)]
        for level in each.levels:
            places.append((level, left, bottom + 1))
            left += level.size[0]
        for part, x, y in places:
            device.target([atlas], area=(x, y, *part.size)).draw(PLACE, {"part": part, "corner": (x, y)})
    return atlas, corners.tolist()
