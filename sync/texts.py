"""What Blender makes of a file that it opens as a Text.

It reads any byte that is not UTF-8 as Latin-1, and drops control characters: UTF-16's zeros, and carriage returns.
"""

import re

LOST_LINE_ENDS = (
    "is all on one line, as when its file has lone carriage returns for line ends, which Blender drops. "
    "Save the file with LF or CRLF line ends and reload it"
)
GARBLED = "comes from a UTF-16 file, and Blender garbles all but its ASCII. Save the file as UTF-8 and reload it"

_UTF_16_MARKS = "\xff\xfe", "\xfe\xff"


def was_utf_16(text: str) -> bool:
    return text.startswith(_UTF_16_MARKS)


def plain(text: str) -> str:
    """With LF line ends, and without UTF-16's byte-order mark."""
    return re.sub(r"\r\n?", "\n", text[2:] if was_utf_16(text) else text)


def is_one_line(text: str) -> bool:
    return "\n" not in text.rstrip()
