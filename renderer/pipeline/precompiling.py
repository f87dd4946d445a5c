"""Stand-ins for a picture, which take the same programs and next to no work."""

from dataclasses import replace

from ...scene import Scene
from ...scene.frame import COMBINED, DEPTH
from ...scene.pace import COARSE_SIDES
from ...scene.view import View
from .preview import cheaper

_LONGEST_SIDE, _GRID_SIZE = 128, 44
_SAMPLES = 2  # the first is lit in another way than the rest


def stand_ins(scene: Scene, view: View, passes: tuple[str, ...] | None) -> list[tuple[Scene, View, tuple[str, ...]]]:
    """Without `passes`, for the viewport's frames."""
    # llvmpipe compiles anew for a texture whose side is a power of two, so sides are only ever halved.
    step = 1 << ((max(view.size) - 1) // _LONGEST_SIDE).bit_length()
    view = replace(view, width=-(-view.width // step), height=-(-view.height // step), crop=None)
    asked = scene.settings.quality
    least = replace(
        asked, samples=min(asked.samples, _SAMPLES), grid_size=_GRID_SIZE, light_steps=1, sky_directions=8, paths=1
    )
    final = replace(scene, settings=replace(scene.settings, quality=least)), view, passes or (COMBINED,)
    return [final] if passes else [(cheaper(scene, COARSE_SIDES[0]), view, (COMBINED, DEPTH)), final]
