"""Fog over the host's Rendered shading.

It is blended straight into each viewport's picture, and only the viewport's evaluated copies lose their fog. So no
data-block ever holds any of it, and there is nothing for a render, an undo step or a saved file to pick up.
"""

from .watch import HANDLERS, register, unregister

__all__ = ["HANDLERS", "register", "unregister"]
