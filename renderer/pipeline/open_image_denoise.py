"""Intel's Open Image Denoise, from the library that comes with Blender."""

import ctypes
from ctypes import POINTER, c_bool, c_char_p, c_float, c_int, c_size_t, c_void_p
from functools import cache

import numpy as np

from ...scene.arrays import Floats

_ANY_DEVICE, _PROCESSOR = 0, 1
_FLOAT3 = 3
_FAST, _BALANCED = 4, 5
_MOST_MEGABYTES = 512  # it works in tiles to stay below this
_FUNCTIONS = {
    "oidnNewDevice": (c_void_p, c_int),
    "oidnCommitDevice": (None, c_void_p),
    "oidnGetDeviceError": (c_int, c_void_p, POINTER(c_char_p)),
    "oidnGetDeviceInt": (c_int, c_void_p, c_char_p),
    "oidnNewBuffer": (c_void_p, c_void_p, c_size_t),
    "oidnWriteBuffer": (None, c_void_p, c_size_t, c_size_t, c_void_p),
    "oidnReadBuffer": (None, c_void_p, c_size_t, c_size_t, c_void_p),
    "oidnReleaseBuffer": (None, c_void_p),
    "oidnNewFilter": (c_void_p, c_void_p, c_char_p),
    "oidnSetFilterImage": (None, c_void_p, c_char_p, c_void_p, c_int, *[c_size_t] * 5),
    "oidnSetFilterBool": (None, c_void_p, c_char_p, c_bool),
    "oidnSetFilterInt": (None, c_void_p, c_char_p, c_int),
    "oidnSetFilterFloat": (None, c_void_p, c_char_p, c_float),
    "oidnCommitFilter": (None, c_void_p),
    "oidnExecuteFilter": (None, c_void_p),
    "oidnReleaseFilter": (None, c_void_p),
}
_FIRST_WITH_FAST = 20300


class OpenImageDenoise:
    """Raises OSError where the library or its device fails."""

    def __init__(self, path: str, device_type: int) -> None:
        self._library = library = ctypes.CDLL(path)
        for name, (result, *arguments) in _FUNCTIONS.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
        self._device = library.oidnNewDevice(device_type)
        if not self._device:
            raise OSError("it has no device")
        library.oidnCommitDevice(self._device)
        self._check()
        self._has_fast = library.oidnGetDeviceInt(self._device, b"version") >= _FIRST_WITH_FAST
        self._ready: object = None  # what the filter was made for
        self._filter, self._buffer = None, None

    def denoise(self, pictures: Floats, fast: bool) -> Floats:
        """Of (3, height, width, 3): the light, the albedo and the normals."""
        library = self._library
        if self._ready != (pictures.shape, fast):
            self._prepare(pictures, fast)
        light = np.empty_like(pictures[0])
        library.oidnWriteBuffer(self._buffer, 0, pictures.nbytes, pictures.ctypes.data)
        self._execute()
        library.oidnReadBuffer(self._buffer, pictures.nbytes, light.nbytes, light.ctypes.data)
        self._check()
        return light

    def _execute(self) -> None:
        self._library.oidnExecuteFilter(self._filter)

    def _prepare(self, pictures: Floats, fast: bool) -> None:
        library, (_, height, width, _), size = self._library, pictures.shape, pictures[0].nbytes
        if self._ready:
            library.oidnReleaseFilter(self._filter)
            library.oidnReleaseBuffer(self._buffer)
        self._buffer, self._filter = (
            library.oidnNewBuffer(self._device, 4 * size),
            library.oidnNewFilter(self._device, b"RT"),
        )
        self._ready = pictures.shape, fast
        self._check()
        for index, name in enumerate((b"color", b"albedo", b"normal", b"output")):
            library.oidnSetFilterImage(self._filter, name, self._buffer, _FLOAT3, width, height, index * size, 0, 0)
        library.oidnSetFilterBool(self._filter, b"hdr", True)
        library.oidnSetFilterInt(self._filter, b"quality", _FAST if fast and self._has_fast else _BALANCED)
        library.oidnSetFilterInt(self._filter, b"maxMemoryMB", _MOST_MEGABYTES)
        library.oidnCommitFilter(self._filter)

    def _check(self) -> None:
        message = c_char_p()
        if self._library.oidnGetDeviceError(self._device, ctypes.byref(message)):
            raise OSError((message.value or b"unknown error").decode(errors="replace"))


@cache
def _opened(path: str, device_type: int) -> OpenImageDenoise | None:
    try:
        return OpenImageDenoise(path, device_type)
    except (OSError, AttributeError):  # the second for a version that lacks a function
        return None


def is_available(path: str) -> bool:
    return bool(path and (_opened(path, _ANY_DEVICE) or _opened(path, _PROCESSOR)))


def denoise(path: str, pictures: Floats, fast: bool) -> Floats:
    """On a graphics card that it supports, and else on the processor. Raises OSError if neither works."""
    failure = OSError("it has no device")
    for device_type in (_ANY_DEVICE, _PROCESSOR):
        try:
            if denoiser := _opened(path, device_type):
                return denoiser.denoise(pictures, fast)
        except OSError as error:
            failure = error
    raise failure
