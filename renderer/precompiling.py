"""Fills the driver's shader cache for a picture that another process is rendering.

That one compiles a frame's programs from first to last, and this one from last to first, until they meet.
"""

from contextlib import suppress
from dataclasses import replace

from ..scene import Scene
from ..scene.frame import COMBINED, DEPTH
from ..scene.view import View
from . import Renderer
from .device.deferring import DeferringDevice
from .pipeline.preview import COARSE_SIDES, cheaper

_LONGEST_SIDE, _GRID_SIZE = 128, 44


def precompile(scene: Scene, view: View, passes: tuple[str, ...] | None) -> None:
    """Without `passes`, for the viewport's frames."""
    device = DeferringDevice()
    renderer = Renderer(device=device)
    # llvmpipe compiles anew for a texture whose side is a power of two, so sides are only ever halved.
    step = 1 << ((max(view.size) - 1) // _LONGEST_SIDE).bit_length()
    view = replace(view, width=-(-view.width // step), height=-(-view.height // step), crop=None)
    pictures = [(_same_programs(scene), passes or (COMBINED,))]
    if passes is None:
        pictures.insert(0, (cheaper(scene, COARSE_SIDES[0]), (COMBINED, DEPTH)))
    for small, names in pictures:
        with suppress(Exception):  # a pass may choke on what was never drawn; those before it still count
            renderer.render(small, view, names)
        device.compile_waiting()


def _same_programs(scene: Scene) -> Scene:
    """With as little work as takes the same programs."""
    asked = scene.settings.quality
    least = {"samples": 2, "grid_size": _GRID_SIZE, "slices": 16, "light_steps": 1, "sky_directions": 8}
    quality = replace(asked, **{name: min(getattr(asked, name), most) for name, most in least.items()})
    return replace(scene, settings=replace(scene.settings, quality=quality))
