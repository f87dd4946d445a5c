"""Textures, and the video memory behind them."""

import weakref
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple, TypeVar

import moderngl
import numpy as np

from ...scene.errors import FogbankError

Size = tuple[int, int]
Made = TypeVar("Made")

# What a user can do about the size of a texture.
RESOLUTION = "Lower the resolution"
GRID_SIZE = "Lower the Quality, or with Custom quality the Grid Size"
SHADOW_SIZE = "Lower the Quality, or with Custom quality the Shadow Size"
ASSETS = "Hide heavy objects, or scale down images and voxel grids"

_IDLE_FRAMES = 4  # that a free texture is kept for; the viewport's three sizes of picture take turns
_IDLE_BYTES = 64 * 2**20  # that new textures leave alone: enough for the viewport's smaller pictures
_SRGB8_ALPHA8 = 0x8C43


class Texture:
    """Belongs to whoever holds this object. Only when nobody does is its memory given to another."""

    __slots__ = "__weakref__", "raw", "size"

    def __init__(self, raw: moderngl.Texture | moderngl.Texture3D, size: Size) -> None:
        self.raw, self.size = raw, size


class _Loan(NamedTuple):
    """What the pool knows of a texture that is in use."""

    raw: moderngl.Texture | moderngl.Texture3D
    nbytes: int
    cure: str
    key: Hashable  # of the free ones that it returns to, or None


class _Free(NamedTuple):
    frame: int  # of its last use
    nbytes: int
    raw: moderngl.Texture


class TexturePool:
    def __init__(self, context: moderngl.Context, max_side: int, forget: Callable[[moderngl.Texture], None]) -> None:
        """`forget` lets go of all else that keeps a texture alive."""
        self._context, self._max_side, self._forget = context, max_side, forget
        self._frame = 0
        self._free: dict[Hashable, list[_Free]] = {}
        self._loans: dict[weakref.ref[Texture], _Loan] = {}

    def age(self) -> None:
        self._frame += 1
        for key, free in list(self._free.items()):
            free[:] = [entry for entry in free if self._frame - entry.frame <= _IDLE_FRAMES]
            if not free:
                del self._free[key]

    def take(self, size: Size, components: int, dtype: str, smooth: bool, cure: str) -> Texture:
        key, nbytes = (size, components, dtype, smooth), size[0] * size[1] * components * (2 if dtype == "f2" else 4)
        if free := self._free.get(key):
            return self._owned(free.pop().raw, nbytes, cure, key)

        def allocate() -> moderngl.Texture:
            if dtype == "depth":
                made = self._context.depth_texture(size)
                made.compare_func = ""
            else:
                made = self._context.texture(size, components, dtype=dtype)
            made.filter = (moderngl.LINEAR,) * 2 if smooth else (moderngl.NEAREST,) * 2
            made.repeat_x = made.repeat_y = False
            return made

        self._require_fits(size, cure)
        self._evict(nbytes)
        return self._owned(self.allocated(allocate, nbytes, cure), nbytes, cure, key)

    def image(
        self, pixels: np.ndarray, repeat: tuple[bool, bool] = (False, False), mipmaps: str = "", srgb: bool = False
    ) -> Texture:
        """Of (height, width, components). Mipmaps are "nearest" or "linear"; without them nothing is filtered."""
        pixels, size = np.ascontiguousarray(pixels), (pixels.shape[1], pixels.shape[0])
        dtype = {"uint8": "f1", "uint16": "nu2", "float16": "f2", "float32": "f4"}[pixels.dtype.name]

        def allocate() -> moderngl.Texture:
            layout = _SRGB8_ALPHA8 if srgb and dtype == "f1" else None
            made = self._context.texture(size, pixels.shape[2], pixels, dtype=dtype, internal_format=layout)
            made.repeat_x, made.repeat_y = repeat
            made.filter = moderngl.NEAREST, moderngl.NEAREST
            if mipmaps:
                made.build_mipmaps()
                made.filter = getattr(moderngl, f"LINEAR_MIPMAP_{mipmaps.upper()}"), moderngl.LINEAR
            return made

        self._require_fits(size, ASSETS)
        return self._owned(self.allocated(allocate, pixels.nbytes, ASSETS), pixels.nbytes, ASSETS)

    def mipmap(self, pixels: np.ndarray, level: int, srgb: bool) -> np.ndarray:
        """The pixels of one of an image's mipmaps."""
        whole = self.image(pixels, mipmaps="linear", srgb=srgb)
        assert isinstance(whole.raw, moderngl.Texture)
        shape = *(max(side >> level, 1) for side in pixels.shape[:2]), pixels.shape[2]
        self._context.finish()  # llvmpipe does not always wait for the mipmaps by itself, and then gives zeros
        return np.frombuffer(whole.raw.read(level), pixels.dtype).reshape(shape)

    def voxels(self, values: np.ndarray) -> Texture:
        """Of (z, y, x, components), filtered. One component reads as a grey."""
        depth, height, width, components = values.shape
        return self.layered_voxels((width, height, depth), components, [values])

    def layered_voxels(self, size: tuple[int, int, int], components: int, layers: Iterable[np.ndarray]) -> Texture:
        """Likewise, of pieces that follow one another along z."""
        nbytes, first = 4 * components * size[0] * size[1] * size[2], 0
        raw = self.allocated(lambda: self._context.texture3d(size, components, dtype="f4"), nbytes, ASSETS)
        for layer in layers:
            raw.write(np.ascontiguousarray(layer, np.float32), viewport=(0, 0, first, *size[:2], len(layer)))
            self.check_memory(Counter({ASSETS: nbytes}))
            first += len(layer)
        raw.repeat_x = raw.repeat_y = raw.repeat_z = False
        raw.swizzle = {1: "RRR1", 3: "RGB1"}.get(components, "RGBA")
        return self._owned(raw, nbytes, ASSETS)

    def allocated(self, allocate: Callable[[], Made], nbytes: int, cure: str) -> Made:
        made = allocate()
        self.check_memory(Counter({cure: nbytes}))
        return made

    def check_memory(self, wanted: Counter[str] | None = None) -> None:
        """Some drivers allocate only when they draw. The cure is that for whatever takes the most."""
        if self._context.error == "GL_OUT_OF_MEMORY":
            nbytes = wanted or Counter({RESOLUTION: 1})
            for loan in list(self._loans.values()):
                nbytes[loan.cure] += loan.nbytes
            cure, _ = nbytes.most_common(1)[0]
            raise FogbankError(f"The graphics card ran out of memory. {cure}.")

    def _evict(self, nbytes: int) -> None:
        """Gives up what earlier frames left, oldest first, so that a new size does not add to the last one's memory."""
        idle = [(entry, free) for free in list(self._free.values()) for entry in free if entry.frame < self._frame]
        excess = min(nbytes, sum(entry.nbytes for entry, _ in idle) - _IDLE_BYTES)
        for entry, free in sorted(idle, key=lambda each: each[0].frame):
            if excess <= 0:
                break
            free.remove(entry)
            self._forget(entry.raw)
            excess -= entry.nbytes

    def _require_fits(self, size: Size, cure: str) -> None:
        if max(size) > self._max_side:
            raise FogbankError(
                f"This scene needs a texture of {size[0]} x {size[1]}, and the device ends at {self._max_side}. {cure}."
            )

    def _owned(
        self, raw: moderngl.Texture | moderngl.Texture3D, nbytes: int, cure: str, key: Hashable = None
    ) -> Texture:
        # Not __del__: in a cycle, such as a traceback's, `raw` would be freed as it returns to the pool.
        texture = Texture(raw, raw.size[:2])
        self._loans[weakref.ref(texture, self._release)] = _Loan(raw, nbytes, cure, key)
        return texture

    def _release(self, dead: weakref.ref[Texture]) -> None:
        raw, nbytes, _, key = self._loans.pop(dead)
        if key and isinstance(raw, moderngl.Texture):
            self._free.setdefault(key, []).append(_Free(self._frame, nbytes, raw))
