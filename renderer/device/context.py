"""Finds an OpenGL context that needs no window, on the right graphics card."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import moderngl

from ...scene import cards
from ...scene.errors import FogbankError
from . import egl

# NVIDIA gives exactly the version asked for, so the better one is asked for first. macOS ends at 4.1.
VERSIONS = (410,) if sys.platform == "darwin" else (430, 410)
LINUX_GPU_FILES = ("/dev/dri", "/dev/nvidiactl", "/dev/dxg")
CUDA_CARDS = "CUDA_VISIBLE_DEVICES"

# Naming the libraries spares glcontext a search that runs ldconfig, or a compiler. EGL hands out every OpenGL
# function itself, so a headless machine needs neither libGL nor X11.
EGL = {"backend": "egl", "libegl": egl.LIBRARY, "libgl": egl.LIBRARY}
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

Settings = dict[str, Any]  # for glcontext


def create_context() -> moderngl.Context:
    """A current context: OpenGL 4.3 or later where there is one, else 4.1.

    It is on the card that the user chose, else on CUDA's first, else on Blender's, else on any before a software one.
    """
    reasons: list[str] = []
    names: dict[int, str] = {}
    ways, chosen = _ways(), os.environ.get(cards.CHOSEN_CARD, "").strip()
    for number in _in_order(ways, chosen):
        if context := _open(reasons, ways[number]):
            names[number] = name = name_of(context)
            if _is_chosen(chosen, number, name) if chosen else _is_expected(name):
                return context
            context.__exit__(None, None, None)  # GLX cannot become current while EGL is
            context.release()
    if chosen and names:
        listed = "; ".join(f"{number}: {name}" for number, name in sorted(names.items()))
        raise FogbankError(
            f'No graphics device fits "{chosen}", from --device or {cards.CHOSEN_CARD}. There are {listed}. '
            f"{_how_to_choose()}"
        )
    for number in sorted(names, key=lambda number: cards.is_software(names[number])):
        if context := _open(reasons, ways[number]):
            return context
    cure = CURES.get(sys.platform, LINUX_CURE)
    said = f" The driver said: {reasons[0]}" if reasons else f" {CUDA_CARDS} hides every card"
    raise FogbankError(f"Fogbank needs OpenGL 4.1 or later and found none. {cure}.{said}")


def name_of(context: moderngl.Context) -> str:
    return str(context.info["GL_RENDERER"])


def is_software(context: moderngl.Context) -> bool:
    return cards.is_software(name_of(context))


def describe(context: moderngl.Context) -> cards.Card:
    major, minor = divmod(context.version_code // 10, 10)
    return cards.Card(f"{name_of(context)}, OpenGL {major}.{minor}", _warning(name_of(context)))


def _ways() -> list[Settings]:
    """To open a context. Windows and macOS have one, and choose the card themselves.

    EGL works alike under X11, Wayland and no display. GLX is for drivers that reach the card no other way.
    """
    if sys.platform in CURES:
        return [{}]
    # Where EGL lists nothing, trying its first device tells why.
    ways = [{**EGL, "device_index": index} for index in range(max(len(egl.devices()), 1))]
    # Without DISPLAY, glcontext would try the first X server, which may be another user's.
    has_glx = os.environ.get("DISPLAY") and (_has_card() or not egl.devices())
    return [*ways, GLX] if has_glx else ways


def _in_order(ways: list[Settings], chosen: str) -> Iterator[int]:
    """Opening a card wakes it, so the likeliest comes first. Those that CUDA hides are other jobs'."""
    numbers = range(len(ways))
    if chosen or not _follows_cuda():
        yield from sorted(numbers, key=lambda number: str(number) != chosen)
        return
    devices = list(enumerate(egl.devices()))
    yield from (n for _, n in sorted((it.cuda_number, n) for n, it in devices if it.cuda_number is not None))
    yield from (number for number, device in devices if not device.has_cuda)


def _follows_cuda() -> bool:
    """Without CUDA's library no card has a number, and only a variable that hides them all can be followed."""
    if sys.platform in CURES or CUDA_CARDS not in os.environ:
        return False
    devices, hides_all = egl.devices(), os.environ[CUDA_CARDS].strip()[:1] in ("", "-")
    return any(each.cuda_number is not None or (each.has_cuda and hides_all) for each in devices)


def _is_chosen(chosen: str, number: int, name: str) -> bool:
    return chosen == str(number) or (not _is_number(chosen) and chosen.lower() in name.lower())


def _is_number(chosen: str) -> bool:
    """Of a device, and not of a model, such as 4090."""
    return chosen.isdecimal() and len(chosen) <= 2


def _is_expected(name: str) -> bool:
    """Whether there is no need to look further."""
    if sys.platform in CURES:
        return True
    if cards.is_software(name):
        return len(_ways()) == 1
    return _follows_cuda() or not _blenders_card() or cards.same_model(name, _blenders_card())


def _blenders_card() -> str:
    name = os.environ.get(cards.BLENDERS_CARD, "")
    return "" if cards.is_software(name) else name


def _has_card() -> bool:
    return any(Path(name).exists() for name in LINUX_GPU_FILES)


def _warning(name: str) -> str:
    if os.environ.get(cards.CHOSEN_CARD, "").strip():
        return ""
    if cards.is_software(name):
        cure = f"{CUDA_CARDS} hides the card" if _follows_cuda() else "Install the graphics card's driver"
        return f"Fogbank draws on the processor, which is many times slower than a graphics card. {cure}."
    if _follows_cuda():
        return ""
    if sys.platform not in CURES and CUDA_CARDS in os.environ and sum(each.has_cuda for each in egl.devices()) > 1:
        return f"The driver does not tell which card {CUDA_CARDS} means. Install CUDA's library. {_how_to_choose()}."
    if _blenders_card() and not cards.same_model(name, _blenders_card()):
        return f"Fogbank draws on {name}, and Blender on {_blenders_card()}. {_how_to_choose()}."
    return ""


def _how_to_choose() -> str:
    if sys.platform == "win32":
        return f'Choose the card for "{sys.executable}" in Windows\' Graphics settings'
    if sys.platform == "darwin":
        return "macOS chooses the card itself"
    return f"Choose a card by its number or part of its name, with --device or {cards.CHOSEN_CARD}"


def _open(reasons: list[str], settings: Settings) -> moderngl.Context | None:
    for version in VERSIONS:
        try:
            return moderngl.create_context(require=version, standalone=True, **settings)
        except Exception as error:  # glcontext raises nothing more specific
            reason = str(error)
    reasons.append(reason)
    return None
