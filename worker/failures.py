"""What users are told about an exception, on either side of the pipe."""

import errno
import re
import traceback

from ..scene.errors import FogbankError

OUT_OF_MEMORY = (
    "Fogbank ran out of memory, on the graphics card or in the system. Lower Quality in the Fog tab or Resolution in "
    "the Output properties, or hide heavy objects and images"
)
PAGING_FILE_FULL = 1455  # Windows' error, which Python gives no errno of its own


def is_about_memory(error: Exception) -> bool:
    """Drivers and moderngl say it in words only, such as GL_OUT_OF_MEMORY."""
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM or getattr(error, "winerror", 0) == PAGING_FILE_FULL
    return isinstance(error, MemoryError) or bool(re.search(r"(\b|_)memory\b", str(error), re.IGNORECASE))


def explain(error: Exception) -> str:
    """An exception that nobody foresaw also goes to the console, with its traceback."""
    if isinstance(error, FogbankError):
        return str(error)
    if is_about_memory(error):
        return OUT_OF_MEMORY
    traceback.print_exception(error)
    return f"Fogbank failed ({type(error).__name__}: {error}). Please report this with the console's output"
