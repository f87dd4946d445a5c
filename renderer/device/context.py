"""Finds an OpenGL context that needs no window."""

import os
import sys
from pathlib import Path
from typing import Any

import moderngl

from ...scene.errors import FogbankError

# NVIDIA gives exactly the version asked for, so the better one is asked for first. macOS ends at 4.1.
VERSIONS = (410,) if sys.platform == "darwin" else (430, 410)
MAX_EGL_DEVICES = 16
SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swrast", "software", "basic render")
LINUX_GPU_FILES = ("/dev/dri", "/dev/nvidiactl", "/dev/dxg")

# Naming the libraries spares glcontext a search that runs ldconfig, or a compiler. EGL hands out every OpenGL
# function itself, so a headless machine needs neither libGL nor X11.
EGL = {"backend": "egl", "libegl": "libEGL.so.1", "libgl": "libEGL.so.1"}
GLX = {"libgl": "libGL.so.1", "libx11": "libX11.so.6"}

CURES = {
    "win32": "Install the newest driver from the maker of the graphics card. A service or a remote session may have "
    "no access to the card: run Blender as a logged-in user",
    "darwin": "Update macOS, and run Blender as a logged-in user",
}
LINUX_CURE = (
    "Install the graphics card's driver with EGL, or to render without a card, Mesa "
    "(Debian and Ubuntu: apt install libegl1 libegl-mesa0 libgl1-mesa-dri)"
)


def create_context() -> moderngl.Context:
    """A current context: OpenGL 4.3 or later where there is one, else 4.1, and on a GPU where there is one."""
    reasons: list[str] = []
    context = _open(reasons) if sys.platform in CURES else _open_on_linux(reasons)
    if context is None:
        cure = CURES.get(sys.platform, LINUX_CURE)
        raise FogbankError(f"Fogbank needs OpenGL 4.1 or later and found none. {cure}. The driver said: {reasons[0]}")
    return context


def describe(context: moderngl.Context) -> str:
    major, minor = divmod(context.version_code // 10, 10)
    return f"{context.info['GL_RENDERER']}, OpenGL {major}.{minor}"


def is_software(context: moderngl.Context) -> bool:
    name = context.info["GL_RENDERER"].lower()
    return any(word in name for word in SOFTWARE_RENDERERS)


def _open_on_linux(reasons: list[str]) -> moderngl.Context | None:
    """EGL works alike under X11, Wayland and no display. GLX is for drivers that reach the GPU no other way."""
    context = _open_egl(reasons)
    # Without DISPLAY, glcontext would try the first X server, which may be another user's.
    if not os.environ.get("DISPLAY"):
        return context
    if context:
        if not is_software(context) or not any(Path(name).exists() for name in LINUX_GPU_FILES):
            return context
        context.__exit__(None, None, None)  # GLX cannot become current while EGL is
        context.release()
    return _open(reasons, **GLX) or _open_egl(reasons)


def _open_egl(reasons: list[str]) -> moderngl.Context | None:
    """The first device that works. GPUs are listed before Mesa's software device; GLCONTEXT_DEVICE_INDEX picks one."""
    for index in range(MAX_EGL_DEVICES):
        if context := _open(reasons, device_index=index, **EGL):
            return context
        if "device index" in reasons[-1]:  # past the last one
            break
    return None


def _open(reasons: list[str], **settings: Any) -> moderngl.Context | None:
    for version in VERSIONS:
        try:
            return moderngl.create_context(require=version, standalone=True, **settings)
        except Exception as error:  # glcontext raises nothing more specific
            reason = str(error)
    reasons.append(reason)
    return None
