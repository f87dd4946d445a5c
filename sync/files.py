"""Tells when a file has changed behind its name."""

import os
import time
from typing import NamedTuple

_COARSEST_DATE_NS = 2 * 10**9  # FAT's

_opened_ns = 0  # of the .blend file; 0 if that was before the add-on was enabled


class FileVersion(NamedTuple):
    """A copy can keep the date of its original, but not all of these."""

    modified_ns: int
    changed_ns: int
    size: int
    inode: int


def file_version(path: str) -> FileVersion | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return FileVersion(status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino)


def note_opening() -> None:
    """Of a .blend file, which holds nothing of other files yet."""
    global _opened_ns
    _opened_ns = time.time_ns()


def changed_since_opening(path: str) -> bool:
    """If not, whatever Blender has read of the file is what the file holds."""
    version = file_version(path)
    return version is not None and max(version.modified_ns, version.changed_ns) + _COARSEST_DATE_NS > _opened_ns
