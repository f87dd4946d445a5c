"""Makes `bpy.ops.render.render()` raise RuntimeError when a composite's fog fails, as it does for Fogbank alone.

Blender drops the errors of any scene but the one that it was asked to render, and those of handlers, so nothing that
runs during a composite's render can reach the operator's reports. The Python function is wrapped instead. Buttons,
shortcuts and Blender's command line call the operator itself.
"""

from typing import Any

import bpy

_failures: list[str] = []


def note(reason: str) -> None:
    _failures[:] = _failures or [reason]  # later ones follow from the first


class _Render:
    def __init__(self, operator: Any) -> None:
        self._operator, self.__doc__ = operator, operator.__doc__

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        _failures.clear()
        try:
            outcome = self._operator(*arguments, **options)
        except RuntimeError:
            if not _failures:
                raise
        if _failures:
            raise RuntimeError(f"Error: {_failures.pop()}\n")
        return outcome

    def __getattr__(self, name: str) -> Any:
        return getattr(self._operator, name)

    def __repr__(self) -> str:
        return repr(self._operator)


def register() -> None:
    operators = bpy.ops.render  # Blender makes this module anew each time, unless `bpy.ops` holds one
    vars(operators)["render"] = _Render(operators.render)
    vars(bpy.ops)["render"] = operators


def unregister() -> None:
    vars(bpy.ops).pop("render", None)
