"""IES photometric files (LM-63), turned and scaled as Cycles has them."""

import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from functools import lru_cache
from itertools import takewhile
from math import pi
from pathlib import Path

import numpy as np

from ...scene.arrays import Floats
from .. import texts
from .images import Picture, table_picture

_WATTS_PER_CANDELA = 4 * pi / 177.83  # Cycles takes the luminous efficacy of daylight
_TYPE_C, _TYPE_B, _TYPE_A = 1, 2, 3
_HEADER = 13  # numbers between the tilt and the angles
_MAX_BYTES = 32 << 20
_MAX_CANDELA = 1e12
_CLOSE = 1e-3  # degrees
# The table has four texels to the file's finest step, within these bounds in degrees.
_POLAR_STEPS, _AZIMUTH_STEPS = (0.1, 0.25), (0.5, 2.0)
_TILT = re.compile(r"(?:^|[\r\n])[ \t\ufeff]*TILT[ \t]*=[ \t]*(INCLUDE|NONE|[^\r\n]*)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


class BrokenProfile(Exception):
    """The message goes on from the file's name."""


def read_file(path: Path) -> str:
    try:
        if not path.is_file():
            raise BrokenProfile("is missing. Choose it again, or use File > External Data > Find Missing Files")
        if path.stat().st_size > _MAX_BYTES:
            raise BrokenProfile("is too large to be an IES file. Choose another")
        content = path.read_bytes()
    except OSError as error:
        raise BrokenProfile(f"cannot be read ({error.strerror}). Check its path and permissions") from None
    return content.decode("utf-16" if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8", "replace")


@lru_cache(maxsize=16)
def profile_picture(text: str) -> Picture:
    """Watts by direction. Columns go from straight down to straight up, and rows once around, both ends included."""
    azimuths, polars, watts = _unfolded(*_parsed(text))
    whole_turn = azimuths[0] < _CLOSE and azimuths[-1] > 360 - _CLOSE
    # Past a pole the curve goes on as its mirror image, and past 360 degrees as its start.
    ends = 1 if polars[0] < _CLOSE else 0, -2 if polars[-1] > 180 - _CLOSE else -1
    watts = _resampled(watts.T, polars, 180, _POLAR_STEPS, ends).T
    watts = _resampled(watts, azimuths, 360, _AZIMUTH_STEPS, (-2, 1) if whole_turn else (0, -1))
    return table_picture(np.maximum(watts, 0)[..., None].repeat(4, axis=2))


def _parsed(text: str) -> tuple[int, Floats, Floats, Floats]:
    """The photometric type, the horizontal and the vertical angles, and the watts by both."""
    text = texts.plain(text)
    tilt = _TILT.search(text)
    if texts.is_one_line(text) and "TILT" in text.upper() and not (tilt and text[tilt.end() :].startswith(" ")):
        raise BrokenProfile(texts.LOST_LINE_ENDS + ", or choose the file itself with the node's External mode")
    if not tilt:
        raise BrokenProfile('has no line that starts with "TILT=", so it is not an IES file. Choose another')
    body = text[tilt.end() :].replace("\N{MINUS SIGN}", "-")
    words = re.findall(r"[^\s,;\x00\x1a]+", body)
    numbers = np.array(list(takewhile(_NUMBER.fullmatch, words)), np.float64)
    has_commas = re.search(r"\d,\d", body)
    cure = "Write decimals with points, or get a new copy" if has_commas else "Get a new copy from its maker"
    used = 0

    def take(count: float) -> Floats:
        nonlocal used
        if count < 0 or not float(count).is_integer():
            raise BrokenProfile(f"has {count:g} where a count belongs. {cure}")
        if used + count > len(numbers):
            found = (
                f'has "{words[len(numbers)][:20]}" among' if len(numbers) < len(words) else "ends before the last of"
            )
            raise BrokenProfile(f"{found} its numbers. {cure}")
        used += int(count)
        return numbers[used - int(count) : used]

    if tilt[1].upper() == "INCLUDE":
        take(2 * take(2)[1])
    _, _, multiplier, vertical_count, horizontal_count, kind, *_, ballast, lamp_factor, _ = take(_HEADER)
    if kind not in (_TYPE_A, _TYPE_B, _TYPE_C):
        raise BrokenProfile(f"has the photometric type {kind:g}, which is none of 1, 2 and 3. {cure}")
    vertical, horizontal = take(vertical_count), take(horizontal_count)
    candelas = take(len(vertical) * len(horizontal)).reshape(len(horizontal), len(vertical))
    if has_commas and used < len(numbers):
        raise BrokenProfile(f"has more numbers than its header says. {cure}")
    if len(vertical) < 2 or len(horizontal) < (1 if kind == _TYPE_C else 2):
        raise BrokenProfile(f"has too few angles. {cure}")
    for angles in (vertical, horizontal):
        if np.abs(angles).max() > 360 + _CLOSE or (np.diff(angles) < 0).any():
            raise BrokenProfile(f"has angles that are out of order or past 360 degrees. {cure}")
    with np.errstate(all="ignore"):
        candelas = candelas * (multiplier * ballast * lamp_factor)
    if not (candelas.max() > 0 and np.abs(candelas).max() < _MAX_CANDELA):
        raise BrokenProfile(f"gives no light, or impossibly much. {cure}")
    return int(kind), horizontal, vertical, candelas * _WATTS_PER_CANDELA


def _unfolded(kind: int, azimuths: Floats, polars: Floats, watts: Floats) -> tuple[Floats, Floats, Floats]:
    """In the angles of type C, with all that the file leaves to symmetry."""
    if kind == _TYPE_B:  # Cycles only swaps its axes
        azimuths, polars, watts = polars, azimuths, watts.T
        if abs(polars[0]) < _CLOSE:
            polars, turned = _mirrored(polars, watts.T, 0)
            watts = turned.T
    if kind != _TYPE_C:
        if abs(azimuths[0]) < _CLOSE:
            azimuths, watts = _mirrored(azimuths, watts, 0)
        if kind == _TYPE_B:
            return azimuths + 90, polars + 90, watts
        return 180 - azimuths[::-1], polars + 90, watts[::-1]

    if len(azimuths) == 1:
        return np.array([0.0, 360.0]), polars, watts[[0, 0]]
    if abs(azimuths[0] - 90) < _CLOSE:
        azimuths = azimuths - 90
    for plane in (90, 180):
        if abs(azimuths[-1] - plane) < _CLOSE:
            azimuths, watts = _mirrored(azimuths, watts, -1)
    # Some makers leave out 360, since it repeats 0.
    if abs(azimuths[0]) < _CLOSE and _CLOSE < 360 - azimuths[-1] < np.diff(azimuths).max() + _CLOSE:
        azimuths, watts = np.append(azimuths, 360), np.concatenate([watts, watts[:1]])
    return azimuths, polars, watts


def _mirrored(angles: Floats, rows: Floats, end: int) -> tuple[Floats, Floats]:
    """With their mirror image about the first or the last."""
    both, first = np.unique(np.concatenate([angles, 2 * angles[end] - angles]), return_index=True)
    return both, rows[first % len(angles)]


def _resampled(rows: Floats, angles: Floats, span: float, steps: tuple[float, float], ends: tuple[int, int]) -> Floats:
    """Evenly over 0..span by Catmull-Rom splines, and 0 outside the angles. `ends` are the rows past either end."""
    step = np.clip(np.diff(angles).min() / 4, *steps)
    wanted = np.linspace(0, span, round(span / step) + 1)
    place = np.interp(wanted, angles, np.arange(len(angles)))
    first = np.minimum(place.astype(np.int64), len(angles) - 2)
    t, padded = (place - first)[:, None], np.concatenate([rows[[ends[0]]], rows, rows[[ends[1]]]])
    a, b, c, d = (padded[first + offset] for offset in range(4))
    curve = b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
    return np.asarray(curve * ((wanted > angles[0] - _CLOSE) & (wanted < angles[-1] + _CLOSE))[:, None])
