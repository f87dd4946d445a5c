"""From materials and Worlds to what the renderer takes."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, cast

import bpy
import numpy as np

from ...compat import uses_nodes
from ...scene.arrays import BLACK, WHITE, Vec3
from ...scene.lamps import Pattern, Reads
from ...scene.materials import Image, Material, Medium, Program, Sky
from ..checked import Warn
from ..interning import fingerprint
from . import arithmetic, colors, estimates, image_nodes, noise, patterns, ramps, sky, vectors  # noqa: F401 (rules)
from .closures import Closure, Lobe, average, total
from .cursor import MAX_NODES, Scope, TooManyNodes, find_output
from .estimates import mean_color
from .images import ImageProblem, missing_picture, read_picture
from .inputs import NORMAL
from .lamps import reads_of
from .normals import displaced_normal
from .program import Writer, finite
from .rays import FogByRay, Ray
from .surfaces import default_surface, mixed_normal, variation
from .tilings import tilings
from .values import ONE, ZERO, Value, clamp, less, literal, maximum, saturate, uniform
from .volumes import default_smoke
from .walk import Domain, NeedsInlining, Node, Owner, Walk

_MAX_ANISOTROPY = 0.999  # as in Cycles


class NodeCompiler:
    """`images` gathers the pictures that the programs read. The evaluated `scene` gives the time and camera."""

    def __init__(self, warn: Warn, scene: bpy.types.Scene | None = None) -> None:
        self._scene = scene or bpy.context.scene
        self.images: dict[str, Image] = {}
        self._report = warn

    @np.errstate(all="ignore")
    def surface(self, material: bpy.types.Material | None) -> Material | None:
        """None for a material that is only a volume."""
        walk = Walk(material, Domain.SURFACE, self._report, self._scene)
        normal = NORMAL
        if material is None:
            closure = default_surface()
        elif not _has_nodes(material):
            closure = {Lobe(diffuse=uniform(material.diffuse_color[:3])): ONE}
        else:
            output = _output_node(walk)
            closure = _read(output, "Surface")
            if output and not closure and output.settings.inputs["Volume"].is_linked:
                return None
            output = _output_node(walk) if walk.inlined else output
            if output and (displacement := _read(output, "Displacement")):
                normal = displaced_normal(output, displacement)

        compiled, emission = self._material(walk, closure, normal, refracts=False), total(closure, "emission")
        if not total(closure, "transmission").is_zero:
            compiled = replace(compiled, refracting=self._material(walk, closure, normal, refracts=True))
        if emission.data is None and not emission.is_zero:
            estimates.unevenly_glowing.add(compiled)
        return compiled

    def _material(self, walk: Walk, closure: Closure, normal: Value, refracts: bool) -> Material:
        terms = "diffuse", "specular", "f90", "emission", "transparency", "holdout", "translucency", "transmission"
        diffuse, specular, f90, emission, transparency, holdout, translucency, transmission = (
            total(closure, term) for term in terms
        )
        coat, ior, glass_roughness = total(closure, "coat"), ONE, ZERO
        if refracts:
            ior, glass_roughness, fresnel, single_scatter = (
                average(closure, term, by="transmission")
                for term in ("ior", "glass_roughness", "fresnel", "single_scatter")
            )
            glass_roughness *= 1.0 - 2.0 * less(literal(0.5), single_scatter)
            ior = maximum(ior, 1e-5) * (1.0 - 2.0 * less(fresnel, 0.5))
        else:
            transparency, transmission = transparency + transmission * estimates.CLEAREST_GLASS, ZERO
        fields = [
            ("vec3", diffuse),
            ("vec3", specular),
            ("float", f90 * (1.0 - 2.0 * less(literal(0.5), average(closure, "metallic", by="f90")))),
            ("float", average(closure, "roughness", by="specular")),
            ("vec3", mixed_normal(closure, normal)),
            ("vec3", emission),
            ("vec3", saturate(transparency)),
            ("float", saturate(holdout)),
            ("vec3", translucency),
            ("vec3", transmission),
            ("float", ior),
            ("float", glass_roughness),
            ("float", coat),
            *(("float", average(closure, term, by="coat")) for term in ("coat_roughness", "coat_ior")),
        ]
        return Material(
            walk.name,
            Writer(self.images, walk.warn).write("node_surface", "Surface", fields),
            estimates.opacity(transparency),
            reflects=not all(term.is_zero for term in (diffuse, specular, f90, translucency, transmission, coat)),
            glow=mean_color(emission),
            translucent=not translucency.is_zero,
            coated=not coat.is_zero,
            variation=variation([value for _, value in fields], [emission, transparency]),
            refracts=refracts,
            tilings=tilings([value for _, value in fields]),
        )

    def volume(self, owner: Owner | None, grids: Iterable[str] = ()) -> Medium | Program | None:
        """As the camera sees it."""
        fog = self.fog(owner, grids)
        return fog.seen if fog else None

    @np.errstate(all="ignore")
    def fog(self, owner: Owner | None, grids: Iterable[str] = ()) -> FogByRay | None:
        """Of a material or World. `grids` names those of a Volume object, which needs no material."""
        walk = Walk(owner, Domain.VOLUME, self._report, self._scene, tuple(grids))

        def met_by(ray: Ray) -> Closure:
            walk.restart(ray)
            if owner is not None and _has_nodes(owner):
                return cast(Closure, _read(_output_node(walk), "Volume"))
            return default_smoke(walk) if walk.grids else {}

        def only(term: str, closure: Closure) -> Medium | Program:
            return self._medium(walk, {Lobe(**{term: total(closure, term)}): ONE})

        if not (camera := met_by(Ray.CAMERA)) and not walk.reads_ray:
            return None
        seen = self._medium(walk, camera)
        phase = next(iter(walk.phases)) if len(walk.phases) == 1 else None
        if len(walk.phases) > 1:
            walk.warn("It mixes phase functions, and is drawn as the nearest Henyey-Greenstein. Use only one.")
        if not walk.reads_ray:
            return FogByRay(seen, phase=phase)
        shadow, bounced = only("extinction", met_by(Ray.SHADOW)), met_by(Ray.BOUNCED)

        def bounces(term: str, effect: str) -> bool:
            is_alike = fingerprint(only(term, bounced)) == fingerprint(only(term, camera))
            if effect and not is_alike and not total(bounced, term).is_zero:
                walk.warn(
                    f"Light Path gives bounced rays another {term} than the camera's, so its fog {effect}. "
                    "Use Is Shadow Ray in place of Is Camera Ray, or render with Cycles."
                )
            return is_alike

        return FogByRay(
            seen,
            None if fingerprint(shadow) == fingerprint(only("extinction", camera)) else shadow,
            bounces("scattering", "scatters light only once" if self._scene.fogbank.scattering_amount else ""),
            bounces("emission", "lights nothing"),
            phase,
        )

    def _medium(self, walk: Walk, closure: Closure) -> Medium | Program:
        terms = [total(closure, term) for term in ("extinction", "scattering", "emission")]
        anisotropy = clamp(average(closure, "anisotropy", by="scattering"), -_MAX_ANISOTROPY, _MAX_ANISOTROPY)
        if anisotropy.data is not None and all(term.data is not None for term in terms):
            extinction, scattering, emission = (mean_color(term) for term in terms)
            return Medium(extinction, scattering, emission, float(finite(anisotropy.data)[0]))
        if all(term.is_zero for term in terms):
            return Medium(BLACK, BLACK)
        fields = [*(("vec3", maximum(term, 0.0)) for term in terms), ("float", anisotropy)]
        return Writer(self.images, walk.warn).write("node_volume", "Medium", fields)

    @np.errstate(all="ignore")
    def sky(self, world: bpy.types.World | None) -> Sky:
        if world is None:
            return Sky()
        if not _has_nodes(world):
            return Sky(mean_color(uniform(world.color[:3])))
        walk = Walk(world, Domain.WORLD, self._report, self._scene)
        radiance = total(_read(_output_node(walk), "Surface"), "emission")
        if radiance.is_zero or radiance.data is not None:
            return Sky(mean_color(radiance))
        program = Writer(self.images, walk.warn).write("node_world", "vec3", [("vec3", maximum(radiance, 0.0))])
        suns = (
            replace(sun, strength=mean_color(uniform(sun.strength * estimates.gain(radiance, color))))
            for color, sun in walk.suns.items()
        )
        return Sky(mean_color(radiance), program, tuple(sun for sun in suns if max(sun.strength) > 0), walk.gases)

    @np.errstate(all="ignore")
    def lamp(self, light: bpy.types.Light) -> Vec3 | Pattern:
        """What a Light's nodes multiply its colour by."""
        if not _has_nodes(light):
            return WHITE
        walk = Walk(light, Domain.LAMP, self._report, self._scene)
        emission = total(_read(_output_node(walk), "Surface"), "emission")
        if emission.is_zero or emission.data is not None:
            return mean_color(emission)
        if light.type == "SUN":
            walk.warn("Its nodes vary a sun's light, and Fogbank takes their mean. Put a cut-out card in front of it.")
            return mean_color(emission)
        reads = reads_of(emission)
        if light.type == "AREA" and reads & (Reads.POINT | Reads.UV) and Reads.DIRECTION in reads:
            walk.warn(
                "Its nodes vary both across the lamp and by direction, and Fogbank takes the light that leaves "
                "straight ahead. Use only one of the two."
            )
        program = Writer(self.images, walk.warn).write("node_world", "vec3", [("vec3", emission)])
        return Pattern(
            program.source, program.values, tuple((it.image, it.smooth, it.repeat) for it in program.samplers), reads
        )

    def image(self, image: bpy.types.Image) -> str:
        """The key in `images` of a picture with straight alpha."""
        try:
            picture = read_picture(image, premultiplied=False)
        except ImageProblem as problem:
            self._report(f'Image "{image.name}" {problem}.')
            picture = missing_picture()
        self.images[picture.key] = picture.image
        return picture.key


def _has_nodes(owner: Owner) -> bool:
    return owner.node_tree is not None and uses_nodes(owner)


def _output_node(walk: Walk) -> Node | None:
    assert walk.owner
    tree = (walk.inlined or walk.owner).node_tree
    found = find_output(Scope(tree), f"OUTPUT_{walk.owner.id_type}") if tree else None
    return Node(walk, *found) if found else None


def _read(output: Node | None, name: str) -> Any:
    socket = output.socket(name) if output else None
    if output is None or socket is None or not socket.is_linked:
        return {}
    try:
        return output.walk.start(output.scope, socket)
    except NeedsInlining:
        # Only where it is needed: it copies the tree, and bakes values into its structure.
        output.walk.inlined = output.walk.owner.inline_shader_nodes()  # type: ignore[union-attr]
        return _read(_output_node(output.walk), name)
    except TooManyNodes:
        output.walk.warn(f"It has more than {MAX_NODES:,} nodes, and is drawn plain. Simplify or bake it.")
        return default_surface() if name == "Surface" else {}
