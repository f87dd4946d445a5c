"""The light of a tile's paths, denoised and added to the film. Every pass takes its share of the same paths."""

from collections.abc import Mapping
from enum import IntEnum

from ...scene import frame as names
from ...scene.composite import FOG_BOUNCE
from ...scene.frame import light_group_of
from ..device import Blend, Program, Size, Texture, defined
from ..lighting.paths import DIRECT_TAG, FOG_TAG, GROUP_SHIFT, LOBE_TAGS, Integrator, Tags
from ..lighting.paths.lights import light_groups
from ..resources import FrameContext
from ..surfaces.paths import PathPlan, PathTracer
from .path_denoiser import Denoiser

FOLD, ADD = (Program(f"pipeline/{name}.glsl", few_fragments=True) for name in ("path_fold", "path_light"))
_WHOLE, _DIMMED = "whole", "dimmed"
_LOBE_PASSES = (
    (names.DIFFUSE_INDIRECT, names.DIFFUSE_DIRECT),
    (names.GLOSSY_INDIRECT, names.GLOSSY_DIRECT),
    (names.TRANSMISSION_INDIRECT, names.TRANSMISSION_DIRECT),
)
_TAGS = {
    name: Tags(LOBE_TAGS | DIRECT_TAG, lobe | DIRECT_TAG * is_direct)
    for lobe, pair in enumerate(_LOBE_PASSES)
    for is_direct, name in enumerate(pair)
}


class _Term(IntEnum):
    """As in path_light.glsl."""

    PLAIN = 0
    UNFOGGED = 1
    OFF_CATCHERS = 2
    ON_CATCHERS = 3
    CATCHER_LIGHT = 4


_TERMS = {
    "surface_sum": _Term.UNFOGGED,
    names.CATCHER_SEEN: _Term.ON_CATCHERS,
    names.CATCHER_LIGHT: _Term.CATCHER_LIGHT,
}


class PathLight:
    def __init__(
        self,
        frame: FrameContext,
        integrator: Integrator,
        size: Size,
        plan: PathPlan,
        sums: Mapping[str, Texture],
    ) -> None:
        """`sums` are the film's, by their own names or by those of their passes."""
        self._frame, self._size, self._sums, groups = frame, size, sums, light_groups(frame)
        parts = {_WHOLE: Tags(), **{name: tags for name, tags in _TAGS.items() if name in sums}}
        for name in sums:
            if name.startswith(names.PATH_LIGHT) and light_group_of(name) in groups:
                parts[name] = Tags(-1 << GROUP_SHIFT, groups.index(light_group_of(name)) << GROUP_SHIFT)
        if FOG_BOUNCE in sums:
            parts |= {FOG_BOUNCE: Tags(FOG_TAG, FOG_TAG), _DIMMED: Tags(FOG_TAG, 0)}
        self._paths = plan.runs * plan.copies
        self.tracer = PathTracer(frame, integrator, size, plan, parts, sums)

    def develop(self) -> None:
        tracer, sums = self.tracer, self._sums
        whole, self._albedo, denoiser = self._guided(tracer.light[_WHOLE], tracer.shown)

        if FOG_BOUNCE in sums:
            # Differential rendering (Debevec 1998). The host has the light itself: only what fog does to it counts.
            self._add(sums[FOG_BOUNCE], denoiser.denoised(self._folded(tracer.light[FOG_BOUNCE])))
            light = whole = denoiser.filtered(self._folded(tracer.light[_DIMMED]))
        else:
            light = denoiser.denoised(whole)
            whole = denoiser.filtered(whole) if len(tracer.light) > 1 or tracer.unfogged else light

        def add_part(into: Texture, part: Texture, term: _Term) -> None:
            self._add(into, light, term, part=denoiser.filtered(self._folded(part)), whole=whole)

        for name in {"fogged_sum", *_TERMS} & sums.keys():
            self._add(sums[name], light, _TERMS.get(name, _Term.PLAIN))
        for name in tracer.light.keys() & sums.keys() - {FOG_BOUNCE}:
            add_part(sums[name], tracer.light[name], _Term.OFF_CATCHERS)
        if tracer.unfogged and tracer.shown_unfogged:
            unfogged, _, own = self._guided(tracer.unfogged, tracer.shown_unfogged)
            self._add(sums["unattenuated_sum"], own.filtered(unfogged), _Term.UNFOGGED)
        elif tracer.unfogged:
            add_part(sums["unattenuated_sum"], tracer.unfogged, _Term.UNFOGGED)

    def _guided(self, light: Texture, shown: Mapping[str, Texture]) -> tuple[Texture, Texture, Denoiser]:
        """The light of each pixel, its albedo, and a denoiser for it."""
        device, tracer = self._frame.device, self.tracer
        whole, albedo, normals = (device.texture(self._size) for _ in range(3))
        guides = {name: tracer.guides[name] for name in ("albedo_sum", "normal_sum")}
        if tracer.shown_unfogged:  # a pixel whose few paths all reflect off the water would stand alone, as a speck
            guides["shown_normal"] = device.black(light.size)
        inputs = {"light": light, "rows": self._size[1], **shown, **guides}
        device.target([whole, albedo, normals]).draw(FOLD, inputs, defined(GUIDES=1))
        return whole, albedo, Denoiser(self._frame, self._paths, whole, albedo, normals)

    def _folded(self, light: Texture) -> Texture:
        folded = self._frame.device.texture(self._size)
        self._frame.device.target([folded]).draw(
            FOLD, {"light": light, "rows": self._size[1], "normal_sum": self.tracer.guides["normal_sum"]}
        )
        return folded

    def _add(self, into: Texture, light: Texture, term: _Term = _Term.PLAIN, **share: Texture) -> None:
        albedos = {name: it for name, it in self.tracer.guides.items() if name in ("fogged_sum", "unfogged_sum")}
        inputs = {"light": light, "albedo": self._albedo, "term": term, **albedos, **share}
        self._frame.device.target([into], blend=Blend.ADD).draw(
            ADD, inputs, defined(PART=bool(share), PASSES=bool(albedos))
        )
