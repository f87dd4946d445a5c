"""How a draw's fragments meet what the target holds."""

from enum import Enum

import moderngl


class Blend(Enum):
    """The source factor, the destination factor, and the equations for colour and alpha."""

    ADD = (moderngl.ONE, moderngl.ONE, moderngl.FUNC_ADD, moderngl.FUNC_ADD)
    ADD_MIN_ALPHA = (moderngl.ONE, moderngl.ONE, moderngl.FUNC_ADD, moderngl.MIN)
    MAX = (moderngl.ONE, moderngl.ONE, moderngl.MAX, moderngl.MAX)
    MIN = (moderngl.ONE, moderngl.ONE, moderngl.MIN, moderngl.MIN)
    MULTIPLY = (moderngl.ZERO, moderngl.SRC_COLOR, moderngl.FUNC_ADD, moderngl.FUNC_ADD)
    MULTIPLY_MIN_ALPHA = (moderngl.ZERO, moderngl.SRC_COLOR, moderngl.FUNC_ADD, moderngl.MIN)
    OVER = (moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.FUNC_ADD, moderngl.FUNC_ADD)


class Depth(Enum):
    """The comparison, and whether depth is written."""

    NEAREST = ("<", True)
    NEARER = ("<", False)
    MARK = ("1", True)
    # For quads, which all lie just short of the far plane: only on surfaces, off them, or on what a quad marked.
    WHERE_DRAWN = (">", False)
    ERASE_DRAWN = (">", True)  # what it draws on no longer counts as a surface
    WHERE_EMPTY = ("<=", False)
    WHERE_MARKED = ("==", False)


class Faces(Enum):
    """Those that are drawn. The value names the others."""

    BOTH = ""
    FRONT = "back"
    BACK = "front"
