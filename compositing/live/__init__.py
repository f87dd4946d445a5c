"""Fog over the host's Rendered shading.

It is blended straight into each viewport's picture, and only the viewport's evaluated copies lose their fog. So no
data-block ever holds any of it, and there is nothing for a render, an undo step or a saved file to pick up.
"""

from .view import Progress
from .watch import HANDLERS, progress_in, register, unregister

__all__ = ["HANDLERS", "Progress", "progress_in", "register", "unregister"]
