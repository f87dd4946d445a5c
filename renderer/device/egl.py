"""What EGL tells of its devices before any is opened. glcontext numbers them in the same order."""

import ctypes
from ctypes import CFUNCTYPE, POINTER, byref, c_char_p, c_int32, c_ssize_t, c_uint32, c_void_p
from typing import NamedTuple

LIBRARY = "libEGL.so.1"
_MOST_DEVICES = 64
_EXTENSIONS, _CUDA_DEVICE = 0x3055, 0x323A


class EglDevice(NamedTuple):
    has_cuda: bool = False
    # NVIDIA's driver counts only the cards in CUDA_VISIBLE_DEVICES, and gives the others no number.
    cuda_number: int | None = None


def devices() -> list[EglDevice]:
    """Empty where EGL is missing, or cannot list them."""
    try:
        find = ctypes.CDLL(LIBRARY).eglGetProcAddress
    except (OSError, AttributeError):
        return []
    find.restype, find.argtypes = c_void_p, [c_char_p]
    addresses = [find(b"eglQueryDevice%bEXT" % name) for name in (b"s", b"String", b"Attrib")]
    if not all(addresses):
        return []
    list_devices = CFUNCTYPE(c_uint32, c_int32, POINTER(c_void_p), POINTER(c_int32))(addresses[0])
    text = CFUNCTYPE(c_char_p, c_void_p, c_int32)(addresses[1])
    attribute = CFUNCTYPE(c_uint32, c_void_p, c_int32, POINTER(c_ssize_t))(addresses[2])
    handles, count, number, found = (c_void_p * _MOST_DEVICES)(), c_int32(), c_ssize_t(), []
    list_devices(_MOST_DEVICES, handles, byref(count))
    for handle in handles[: count.value]:
        has_cuda = b"EGL_NV_device_cuda" in (text(handle, _EXTENSIONS) or b"")
        is_numbered = has_cuda and attribute(handle, _CUDA_DEVICE, byref(number)) and number.value >= 0
        found.append(EglDevice(has_cuda, number.value if is_numbered else None))
    return found
