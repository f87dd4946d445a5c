"""Graphics cards by name, and the environment variables that tell a render process which one to use."""

import re
from typing import NamedTuple

CHOSEN_CARD = "FOGBANK_DEVICE"  # a user's choice: a number, or part of a name
BLENDERS_CARD = "FOGBANK_BLENDER_DEVICE"  # the name of the one that Blender draws its windows with

_SOFTWARE = ("llvmpipe", "softpipe", "swrast", "software", "basic render", "swiftshader")
_NVIDIA = re.compile(r"nvidia|geforce|quadro|\b[rg]tx", re.IGNORECASE)
# What OpenGL's and Vulkan's drivers add to a card's name, each in its own way.
_ADDITIONS = re.compile(r"\(.*?\)|/(pci|sse|integrated).*|^mesa( dri)?\b")


class Card(NamedTuple):
    """The device of a render process."""

    name: str = ""
    warning: str = ""  # where it may not be the one that the user expects


def is_software(name: str) -> bool:
    return any(word in name.lower() for word in _SOFTWARE)


def is_nvidia(name: str) -> bool:
    return bool(_NVIDIA.search(name))


def same_model(first: str, second: str) -> bool:
    return _ADDITIONS.sub(" ", first.lower()).split() == _ADDITIONS.sub(" ", second.lower()).split()
