"""The program that each material runs: its own, or where the scene has many, one that it shares."""

from dataclasses import replace

from ...scene.materials import Material, Opacity, Program, Variation
from .frame import FrameContext
from .merging import Member, merged

_FEW = 8  # sources, whose compiling takes less than that of the rest of a frame
_MOST_KNOWN = 20_000

Known = dict[tuple[Opacity, str], Member | None]


def material_programs(frame: FrameContext) -> dict[Material, Program]:
    materials = tuple(frame.scene.materials.values())
    known: Known = frame.cached("merged programs", dict)
    return frame.kept("material programs", materials, lambda: _programs(materials, known, frame.image_levels))


def _programs(materials: tuple[Material, ...], known: Known, levels: dict[str, int]) -> dict[Material, Program]:
    """What has been compiled stays as it is, so that an edit to one material compiles only that."""
    if len(known) > _MOST_KNOWN:
        known.clear()
    for opacity in Opacity:
        # Plain colours have few sources and cover much of a picture.
        varying = (it for it in materials if it.opacity is opacity and it.variation is not Variation.NONE)
        new = {it.program.source for it in varying if (opacity, it.program.source) not in known}
        members = merged(new) if len(new) > _FEW else {}
        known.update({(opacity, source): members.get(source) for source in new})
    spare = next((it.program.samplers[:1] for it in materials if it.program.samplers), ())

    def program_of(material: Material) -> Program:
        own = material.program
        member = known.get((material.opacity, own.source))
        if member and (spare or not member.images):
            samplers = own.samplers + spare * (member.images - len(own.samplers))
            own = replace(own, source=member.source, values=member.values(own.values), samplers=samplers)
        if levels:
            own = replace(own, samplers=tuple(replace(it, level=levels.get(it.image, 0)) for it in own.samplers))
        return own

    return {material: program_of(material) for material in materials}
