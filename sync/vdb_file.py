"""Finds a Volume object's file and checks that all of it is there.

OpenVDB reads on past the end of a truncated file, and returns wrong voxels or allocates gigabytes.
"""

import locale
import os
import re
import struct
import sys
from typing import BinaryIO

import bpy

_MAGIC = 0x56444220
_OLDEST_KNOWN_LAYOUT = 222


def frame_path(volume: bpy.types.Volume) -> str:
    """Empty for a volume that has no file."""
    if not volume.filepath:
        return ""
    path: str = bpy.path.abspath(volume.filepath, library=volume.original.library)
    if not volume.is_sequence:
        return path
    folder, name = os.path.split(path)
    return os.path.join(folder, re.sub(r"\d+(?=\.[^.]*$)", lambda old: f"{volume.grids.frame:0{len(old[0])}}", name))


def is_spellable(path: str) -> bool:
    """OpenVDB hands UTF-8 to Windows, which reads it in the program's code page."""
    return sys.platform != "win32" or path.encode(locale.getencoding(), "replace") == path.encode(errors="replace")


def is_truncated(path: str) -> bool:
    """False for a file that cannot be opened, of which Blender gives the better account."""
    try:
        with open(path, "rb") as file:
            _walk(file, os.path.getsize(path))
    except EOFError:
        return True
    except OSError:
        pass
    return False


def _walk(file: BinaryIO, size: int) -> None:
    """Through the header, and from each grid's descriptor to its end."""

    def go_to(position: int) -> None:
        if not file.tell() <= position <= size:
            raise EOFError
        file.seek(position)

    def read(layout: str) -> tuple[int, ...]:
        data = file.read(struct.calcsize(layout))
        if len(data) < struct.calcsize(layout):
            raise EOFError
        return struct.unpack(layout, data)

    def skip_three_strings() -> None:
        for _ in range(3):
            (length,) = read("<I")
            go_to(file.tell() + length)

    magic, version, has_offsets = read("<qI8x?36x")
    if magic != _MAGIC or version < _OLDEST_KNOWN_LAYOUT or not has_offsets:
        return
    for _ in range(*read("<I")):
        skip_three_strings()  # the name, type and value of an item of metadata
    for _ in range(*read("<I")):
        skip_three_strings()  # a grid's name, type and parent
        go_to(*read("<16xq"))
