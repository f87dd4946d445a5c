"""Reads Blender's images, once for as long as a scene holds them."""

import os
import tempfile
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from weakref import WeakKeyDictionary, WeakValueDictionary, finalize
from zlib import crc32

import bpy
import numpy as np

from ...scene.arrays import Floats
from ...scene.limits import MAX_SIDE
from ...scene.materials import Image, ImageOnDisk
from .. import files
from ..geometry import content_key

_LINEAR_SPACES = ("Linear", "Linear Rec.709", "Linear BT.709", "Working Space")
_SHARP_ENOUGH = 32  # texels; a smaller image is magnified so far that its filtered edges are gradients
_LARGE = 1 << 20  # texels, past which an image waits on disk
_GOLDEN_RATIO = 0.6180339887  # its multiples spread evenly

_images: WeakValueDictionary[str, Image] = WeakValueDictionary()
_is_opaque: WeakKeyDictionary[Image, bool] = WeakKeyDictionary()


class ImageProblem(Exception):
    """The message goes on from the image's name."""


@dataclass
class _Reading:
    """Blender does not say when it reloads an image, and until it does, its pixels may be those of an older file."""

    source: tuple[object, ...]
    settings: tuple[object, ...]
    key: str
    is_settled: bool  # the pixels are known to be the source's, so a reload would give the same
    is_pending: bool = False  # the source was seen to change, so a reload may come at any time
    is_fresh: bool = False  # taken to be settled until `doubt_images`


_readings: dict[tuple[int, bool], _Reading] = {}  # by the image's session_uid, and whether it was premultiplied


@dataclass(frozen=True)
class Picture:
    key: str
    image: Image

    @property
    def is_opaque(self) -> bool:
        if self.image not in _is_opaque:
            alpha = self.image.pixels[..., 3]
            _is_opaque[self.image] = bool(alpha.min() >= (255 if alpha.dtype == np.uint8 else 1))
        return _is_opaque[self.image]

    @property
    def mean(self) -> Floats:
        return np.asarray(self.samples(1024, smooth=False, snap_edges=False).mean(0))

    def samples(self, count: int, smooth: bool, snap_edges: bool) -> Floats:
        """Linear texels from all over. `snap_edges` makes those on an anti-aliased edge black or white."""
        height, width = self.image.pixels.shape[:2]
        places = np.arange(count, dtype=np.int64)
        rows, columns = places * height // count, (places * _GOLDEN_RATIO % 1 * width).astype(np.int64)
        texels = self._texels(rows, columns)
        if not snap_edges:
            return texels
        if max(height, width) < _SHARP_ENOUGH:
            return (texels + self._texels(rows + 1, columns + places % 2)) / 2 if smooth else texels
        reach = max(2, max(height, width) // 200)
        around = np.array([self._texels(rows + y * reach, columns + x * reach) for y in (-1, 0, 1) for x in (-1, 0, 1)])
        low, high = around.min(0), around.max(0)
        # Strands thinner than a texel never reach full strength.
        is_edge = (high - low > 0.5) | ((low == 0) & (high > 0.1)) | ((high == 1) & (low < 0.9))
        return np.where(is_edge, np.round(texels), texels)

    def _texels(self, rows: np.ndarray, columns: np.ndarray) -> Floats:
        pixels = self.image.pixels
        texels = pixels[rows.clip(0, pixels.shape[0] - 1), columns.clip(0, pixels.shape[1] - 1)].astype(float)
        if pixels.dtype == np.uint8:
            texels /= 255
        if self.image.srgb:
            texels[:, :3] = _to_linear(texels[:, :3])
        return texels


def table_picture(rows: Floats) -> Picture:
    return _shared(Image(rows.astype(np.float32)))


@cache
def missing_picture() -> Picture:
    """Magenta, as everywhere in Blender."""
    return _shared(Image(np.array([[[255, 0, 255, 255]]], np.uint8)))


def has_coverage(image: bpy.types.Image) -> bool:
    """Whether its alpha says how much of the colour is there, rather than being a channel of its own."""
    return image.alpha_mode in ("STRAIGHT", "PREMUL") and not image.colorspace_settings.is_data


def has_known_colors(image: bpy.types.Image, picture: Picture) -> bool:
    space, is_float = image.colorspace_settings, picture.image.pixels.dtype != np.uint8  # `is_float` would load it
    return bool(is_float or space.is_data or space.name in _LINEAR_SPACES or _is_srgb(space.name))


def read_picture(image: bpy.types.Image, premultiplied: bool) -> Picture:
    """Premultiplied texels filter without the colour of transparent ones bleeding in."""
    image = image.original
    slot, had_pixels = (image.session_uid, premultiplied), image.has_data
    source, settings, last = _source(image), _settings(image), _readings.get(slot)
    same_source = last is not None and last.source == source
    if last and same_source and (known := _if_unchanged(image, last)):
        return Picture(last.key, known)
    picture = _shared(_decode(image, premultiplied))
    if isinstance(picture.image, ImageOnDisk) and image.source == "FILE" and not (had_pixels or image.is_dirty):
        image.buffers_free()  # Blender had loaded them only for this
    if image.is_dirty or image.source == "VIEWER":  # painted, baked or rendered
        _readings[slot] = _Reading(source, (), picture.key, is_settled=False)
        return picture
    if last and same_source:  # other pixels from the same source: it has been reloaded
        is_settled = last.is_settled or picture.key != last.key
    else:
        is_settled = last is None and not files.changed_since_opening(_path(image))
    is_pending = last is not None and (last.is_pending or not same_source)
    _readings[slot] = _Reading(source, settings, picture.key, is_settled or not had_pixels, is_pending, not is_pending)
    return picture


def image_content(image: bpy.types.Image) -> Hashable:
    """Equal for as long as a node would read the same from it, without loading it. None where that is not sure."""
    image = image.original
    source, last = _source(image), _readings.get((image.session_uid, True))
    if last and not (last.source == source and _if_unchanged(image, last)):
        return None
    return image.name, source, _settings(image), last and last.key


def _if_unchanged(image: bpy.types.Image, last: _Reading) -> Image | None:
    is_same = not image.is_dirty and last.settings == _settings(image)
    known = _images.get(last.key) if is_same and (last.is_settled or (last.is_fresh and image.has_data)) else None
    return None if _is_lost(known) else known


def _is_lost(image: Image | None) -> bool:
    """Blender empties its temporary folder when it loads preferences."""
    return isinstance(image, ImageOnDisk) and not os.path.exists(image.path)


def doubt_images() -> None:
    """When any may have been reloaded."""
    for reading in _readings.values():
        reading.is_fresh = False


def _shared(image: Image) -> Picture:
    key = content_key(image.pixels, f"{image.pixels.shape} {image.srgb}")
    while _is_lost(_images.get(key)):
        key += "+"
    return Picture(key, _images.get(key) or _images.setdefault(key, _put_away(image)))


def _put_away(image: Image) -> Image:
    """On disk, if it is large and there is room."""
    if image.pixels[..., 0].size <= _LARGE:
        return image
    path = ""
    try:
        handle, path = tempfile.mkstemp(prefix="fogbank-", dir=bpy.app.tempdir)
        with open(handle, "wb") as file:
            file.write(np.ascontiguousarray(image.pixels).data)
    except OSError:
        _remove(path)
        return image
    stored = ImageOnDisk(path, image)
    finalize(stored, _remove, path)
    return stored


def _remove(path: str) -> None:
    with suppress(OSError):
        os.remove(path)


def _path(image: bpy.types.Image) -> str:
    return bpy.path.abspath(image.filepath_raw, library=image.library)


def _source(image: bpy.types.Image) -> tuple[object, ...]:
    """What a reload would read."""
    if image.packed_file:
        return image.source, crc32(image.packed_file.data)
    return image.source, _path(image), files.file_version(_path(image))


def _settings(image: bpy.types.Image) -> tuple[object, ...]:
    """All else that the pixels depend on. Blender follows these at once."""
    made = image.generated_type, image.generated_color[:], image.generated_width, image.generated_height
    working_space = getattr(getattr(bpy.data, "colorspace", None), "working_space", None)
    return made, image.use_generated_float, image.colorspace_settings.name, image.alpha_mode, working_space


def _decode(image: bpy.types.Image, premultiplied: bool) -> Image:
    width, height = image.size
    if not width or not height or _is_cut_short(image):
        if image.packed_file or os.path.exists(_path(image)):
            raise ImageProblem("is damaged or of an unknown kind, and shows as magenta. Replace it")
        raise ImageProblem(f"is missing from {_path(image)}, and shows as magenta. Use File > External Data to find it")
    if max(width, height) > MAX_SIDE:
        raise ImageProblem(f"is over {MAX_SIDE:,} pixels across, and shows as magenta. Scale it down")
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.reshape(-1))
    if image.channels < 4:
        pixels = np.dstack([np.broadcast_to(pixels, (height, width, 3)), np.ones((height, width), np.float32)])
    if image.alpha_mode == "NONE":
        pixels[..., 3] = 1
    if image.is_float:  # Blender holds these linear and premultiplied
        np.nan_to_num(pixels, copy=False, posinf=0.0, neginf=0.0)
        if has_coverage(image) and not premultiplied:
            np.divide(pixels[..., :3], pixels[..., 3:], out=pixels[..., :3], where=pixels[..., 3:] > 0)
        return Image(_in_own_depth(pixels))

    pixels *= 255
    pixels += 0.5
    codes = pixels.astype(np.uint8)
    space = image.colorspace_settings
    srgb = not space.is_data and space.name not in _LINEAR_SPACES
    if premultiplied and image.alpha_mode == "STRAIGHT" and has_coverage(image):
        partial = codes[..., 3] < 255
        texels = codes[partial]
        texels[:, :3] = _products(srgb)[texels[:, :3], texels[:, 3:]]
        codes[partial] = texels
    return Image(codes, srgb)


def _in_own_depth(pixels: Floats) -> np.ndarray:
    """Blender widens half floats."""
    with np.errstate(over="ignore"):
        is_half = all((part.astype(np.float16) == part).all() for part in (pixels[::64], pixels))
        return pixels.astype(np.float16) if is_half and pixels[..., 0].size > _LARGE else pixels


def _is_cut_short(image: bpy.types.Image) -> bool:
    """Blender refuses a truncated file of most kinds, but fills the rest of a JPEG with grey."""
    if image.file_format != "JPEG" or image.source != "FILE" or image.is_dirty:
        return False
    if image.packed_file:
        data = image.packed_file.data
    else:
        try:
            with open(_path(image), "rb") as file:
                data = file.read()
        except OSError:
            return False
    return bool(data.startswith(b"\xff\xd8") and b"\xff\xd9" not in data[max(data.find(b"\xff\xda"), 0) :])


def _is_srgb(name: str) -> bool:
    return "srgb" in name.lower() and not name.startswith(("Filmic", "AgX", "Khronos"))


def _to_linear(encoded: Floats) -> Floats:
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


@cache
def _products(srgb: bool) -> np.ndarray:
    """[colour code, alpha code] -> the code of their product in linear light."""
    steps = np.arange(256) / 255
    product = np.outer(_to_linear(steps) if srgb else steps, steps)
    if srgb:
        product = np.where(product <= 0.0031308, product * 12.92, 1.055 * product ** (1 / 2.4) - 0.055)
    return np.round(product * 255).astype(np.uint8)
