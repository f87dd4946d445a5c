"""Registers the add-on's parts in order, and removes them in reverse."""

import atexit
from types import ModuleType

import bpy

from . import compositing, operators, panels, properties, render_engine
from .command_line import commands
from .doctor import preferences

PARTS = (properties, render_engine, operators, panels, compositing, preferences, commands)

_registered: list[ModuleType] = []


def register() -> None:
    """Does nothing when already registered, so that scripts need not check."""
    if _registered:
        return
    try:
        for part in PARTS:
            part.register()
            _registered.append(part)
    except Exception:
        unregister()
        raise
    if not bpy.app.binary_path:  # the bpy package, which in 4.5 crashes or hangs at exit if a class is registered
        atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    while _registered:
        _registered.pop().unregister()
