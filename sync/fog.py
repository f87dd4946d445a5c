"""`object.fogbank`: a tagged object's settings as a Volume."""

from dataclasses import replace

import numpy as np
from bpy.types import Depsgraph, Object, PropertyGroup

from ..scene.arrays import BLACK, Floats, Vec3
from ..scene.fog import Blend, FogShader, Noise, Profile, Shape, SpriteFill, Volume
from ..scene.materials import Medium, Program
from . import fog_shader, transforms
from .checked import Checked, Warn, scaled
from .instances import UNPLACED
from .interning import changed
from .nodes.rays import FogByRay, is_clear

# At 1, the phase function is a spike that no sample can hit.
MAX_ANISOTROPY = 0.99

_GRID_TIMES_MEDIUM = """\
uniform vec4 node_values[3];

Medium node_volume(Shading at) {
  float density = max(at.attributes[0].x, 0.0);
  return Medium(
    density * node_values[0].rgb, density * node_values[1].rgb, density * node_values[2].rgb, node_values[0].a
  );
}
"""

_PER_OBJECT_UNIT = """\
#define node_volume unscaled_volume
{}
#undef node_volume

Medium node_volume(Shading at) {{
  Medium fog = unscaled_volume(at);
  float scale = length(mat3(at.object_to_world) * normalize(vec3(1)));
  return Medium(fog.extinction / scale, fog.scattering / scale, fog.emission / scale, fog.anisotropy);
}}
"""


def grey_medium(density: float, albedo: Vec3, anisotropy: float, emission: Vec3 = BLACK) -> Medium:
    return Medium((density, density, density), scaled(albedo, density), emission, anisotropy)


def absorbing(medium: Medium, absorption: Vec3) -> Medium:
    red, green, blue = (own + more for own, more in zip(medium.extinction, absorption, strict=True))
    return replace(medium, extinction=(red, green, blue)) if any(absorption) else medium


def times_grid(medium: Medium, grid_name: str) -> Program:
    values = [(*medium.extinction, medium.anisotropy), (*medium.scattering, 0.0), (*medium.emission, 0.0)]
    return Program(_GRID_TIMES_MEDIUM, np.array(values, np.float32), attributes=(grid_name,))


def per_object_unit(program: Program) -> Program:
    """A Volume object whose Space is Object keeps its look when it is scaled."""
    return replace(program, source=_PER_OBJECT_UNIT.format(program.source))


def filled(volume: Volume, fog: FogByRay) -> list[Volume]:
    """Where shadow rays meet other fog than the camera does, that is a second volume, which only casts."""

    def holding(medium: Medium | Program, **fields: object) -> Volume:
        return changed(volume, **{"medium" if isinstance(medium, Medium) else "program": medium}, **fields)

    casts = volume.casts_shadow and not is_clear(fog.shadow or fog.seen)
    seen = holding(fog.seen, lights_scene=fog.lights_scene, meets_paths=fog.scatters_again, phase=fog.phase)
    if fog.shadow is None:
        return [] if is_clear(fog.seen) else [seen]
    seen = changed(seen, casts_shadow=False)
    parts = (seen, fog.seen, volume.visible), (holding(fog.shadow, visible=False), fog.shadow, casts)
    return [part for part, medium, shows in parts if shows and not is_clear(medium)]


def read_noise(stored: PropertyGroup, owner: str, warn: Warn) -> Noise | None:
    if not stored.enabled:
        return None
    numbers = Checked(stored, f"{owner}, noise", warn)
    return Noise(
        scale=numbers.number("scale", 0),
        detail=numbers.number("detail", 0, 8),
        contrast=numbers.number("contrast", 0),
        seed=stored.seed,
        evolution=numbers.number("evolution"),
        wind=numbers.vector("wind"),
    )


def read_tag(obj: Object, depsgraph: Depsgraph, warn: Warn) -> Volume:
    """Everything but the mesh, the image and the instances. Raises ShaderTextError in a final render."""
    stored, owner = obj.fogbank, f'Fog volume "{obj.name}"'
    numbers, sprites = Checked(stored, owner, warn), stored.sprites
    sprite_numbers = Checked(sprites, f"{owner}, sprites", warn)
    profile, albedo = Profile[stored.profile], numbers.vector("albedo", 0, 1)
    anisotropy, absorption = numbers.number("anisotropy", -MAX_ANISOTROPY, MAX_ANISOTROPY), numbers.color("absorption")
    if stored.shader and any(absorption):
        warn(f"{owner}: its fog shader gives one density, so its Absorption is left out. Put that on a second volume.")
        absorption = BLACK
    return Volume(
        obj.name,
        Shape[stored.shape],
        UNPLACED,
        absorbing(grey_medium(numbers.number("density"), albedo, anisotropy, numbers.color("emission")), absorption),
        albedo=albedo,
        edge_fade=numbers.number("edge_fade", 0),
        height_falloff=numbers.number("height_falloff"),
        profile=profile,
        anchor=None if profile is Profile.CONSTANT else _anchor(stored.anchor, depsgraph, owner, warn),
        noise=read_noise(stored.noise, owner, warn),
        shader=_shader(stored, depsgraph.mode == "RENDER", owner, warn),
        is_tagged=True,
        blend=Blend[stored.blend],
        opacity=numbers.number("opacity", 0, 1),
        fogs_transparent=stored.fogs_transparent,
        sprites=SpriteFill(
            count=sprites.count,
            size=sprite_numbers.number("size", 0),
            drift=sprite_numbers.vector("drift"),
            seed=sprites.seed,
            tint=sprite_numbers.number("tint", 0, 1),
        ),
    )


def _anchor(anchor: Object | None, depsgraph: Depsgraph, owner: str, warn: Warn) -> Floats | None:
    if anchor is None:
        return None
    anchor = anchor.original
    # Delete only unlinks an object that something still points at.
    if not anchor.users_collection:
        warn(f'{owner}: its anchor "{anchor.name}" was deleted, so its profile follows the volume. Choose another.')
        return None
    matrix = np.array(anchor.evaluated_get(depsgraph).matrix_world, np.float64)
    if transforms.are_sane(matrix) and transforms.are_invertible(matrix):
        return matrix
    warn(
        f'{owner}: its anchor "{anchor.name}" has a scale of zero or no valid position, so its profile follows the '
        "volume. Check the anchor's transform."
    )
    return None


def _shader(stored: PropertyGroup, is_final: bool, owner: str, warn: Warn) -> FogShader | None:
    text = stored.shader
    if text is None:
        return None
    values = stored.uniform_values()
    for name, value in values.items():
        if not np.isfinite(value).all():
            warn(f"{owner}: the shader's {name} is not a number, so it has its default. Check its driver.")
    try:
        return fog_shader.parse(text.name, text.original.as_string()).with_values(values)
    except fog_shader.ShaderTextError as error:
        if is_final:
            raise
        # Fails like any other mistake in the Text, so that the viewport keeps the last good shader.
        sane = tuple((name, tuple(value)) for name, value in values.items() if np.isfinite(value).all())
        return FogShader(text.name, error.source, sane)
