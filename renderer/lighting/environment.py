"""The World as a light: a few dozen directions, spherical harmonics, and suns for its brightest spots."""

from dataclasses import dataclass, replace
from math import cos, pi, radians

import numpy as np

from ...scene.arrays import Floats
from ...scene.lamps import Lamp, LampKind
from ...scene.materials import Program as NodeProgram
from ...scene.materials import Sky
from ..device import Inputs, Program, Texture, defined
from ..resources import FrameContext, basis_along, sphere_directions

WORLD = Program("lighting/world.glsl")
GROUP = 8  # as in sky.glsl
_SIZE = 256, 128
_MAX_SUNS = 3
SUN_CONE = cos(radians(8))
# A spot is a sun where what it has above so many times the sky's mean is this share of all the light.
_SUN_CONTRAST, _SUN_SHARE = 8, 0.05


@dataclass(frozen=True, eq=False)
class Environment:
    directions: Floats  # (groups, GROUP, 3)
    powers: Floats  # the radiance around each, times its solid angle
    ambient: Inputs  # for ambient.glsl
    panorama: Texture
    radiance: Floats  # of that, (rows, columns, 3)
    ceilings: Floats  # for each sun: its cone's axis, and the radiance above which it has taken the light there
    suns: tuple[Lamp, ...] = ()
    lights_fog: bool = True

    @property
    def in_fog(self) -> Inputs:
        """In place of `ambient`."""
        return self.ambient if self.lights_fog else {name: 0 * np.array(it) for name, it in self.ambient.items()}


def environment_of(frame: FrameContext, is_dark: bool = False) -> Environment:
    sky, groups = Sky() if is_dark else frame.scene.sky, -(-frame.quality.sky_directions // GROUP)
    program = sky.program
    content = (program.source, program.values.tobytes(), program.samplers) if program else sky.color
    found = frame.cached(("environment", content, groups), lambda: _analyse(frame, sky, groups))
    shared = "fog_factor", "diffuse_factor", "specular_factor", "transmission_factor", "max_bounces", "light_group"
    suns = tuple(replace(sun, **{name: getattr(sky, name) for name in shared}) for sun in found.suns)
    ambient = {**found.ambient, "sky_factors": (sky.diffuse_factor, sky.specular_factor)}
    return replace(found, ambient=ambient, suns=suns, lights_fog=bool(sky.fog_factor))


def _analyse(frame: FrameContext, sky: Sky, groups: int) -> Environment:
    directions = sphere_directions(groups, GROUP)
    if not sky.program:
        powers = np.broadcast_to(np.multiply(sky.color, 4 * pi / (groups * GROUP)), directions.shape)
        ambient = {"sky_mean": sky.color, "sky_linear": np.zeros((3, 3)), "sky_quadratic": np.zeros((3, 3, 3))}
        even = np.full((3, 3, 3), sky.color)
        return Environment(directions, powers, ambient, _upload(frame, even), even[:1, :1], np.zeros((0, 4)))

    radiance = _panorama(frame, sky.program).reshape(-1, 3).astype(float)
    longitude, z = np.meshgrid(*((np.arange(count) + 0.5) / count * 2 - 1 for count in _SIZE))
    rays = np.stack(
        [np.cos(longitude * pi) * np.sqrt(1 - z * z), np.sin(longitude * pi) * np.sqrt(1 - z * z), z], axis=-1
    )
    rays = rays.reshape(-1, 3)
    taken = [found for _ in range(_MAX_SUNS) if (found := _take_sun(radiance, rays))]
    suns, ceilings = tuple(sun for sun, _ in taken), np.reshape([ceiling for _, ceiling in taken], (-1, 4))

    # Each direction takes the light that is nearest to it, and moves to that light's centre.
    flat = directions.reshape(-1, 3)
    cell = (rays @ flat.T).argmax(axis=1)

    def by_cell(values: Floats) -> Floats:
        return np.stack([np.bincount(cell, column, len(flat)) for column in values.T], axis=1)

    centres = by_cell(rays * radiance.mean(axis=1, keepdims=True)) + flat * 1e-12
    centres /= np.linalg.norm(centres, axis=1, keepdims=True)
    mean = radiance.mean(axis=0)
    second = np.einsum("nc,ni,nj->cij", radiance, rays, rays, optimize=True) / len(rays)
    ambient = {
        "sky_mean": mean,
        "sky_linear": 3 * radiance.T @ rays / len(rays),
        "sky_quadratic": 7.5 * second - 2.5 * mean[:, None, None] * np.eye(3),
    }
    powers = by_cell(radiance) * 4 * pi / len(rays)
    centres, powers = centres.reshape(directions.shape), powers.reshape(directions.shape)
    texels = radiance.reshape(*_SIZE[::-1], 3)
    return Environment(centres, powers, ambient, _upload(frame, texels), texels, ceilings, suns)


def _panorama(frame: FrameContext, program: NodeProgram) -> Floats:
    # The sun in a photograph is half a degree wide, and must not fall between the samples.
    fineness = 8 if program.samplers else 2
    size = _SIZE[0] * fineness, _SIZE[1] * fineness
    texture = frame.device.texture(size)
    frame.device.target([texture]).draw(WORLD, frame.nodes(program), defined(PANORAMA=1), {"pixel_count": size})
    rows = frame.device.read(texture).reshape(_SIZE[1], fineness, -1).mean(axis=1)
    return rows.reshape(_SIZE[1], _SIZE[0], fineness, 4).mean(axis=2)[..., :3]


def _take_sun(radiance: Floats, rays: Floats) -> tuple[Lamp, Floats] | None:
    """Takes the brightest spot out of the panorama, if it is bright enough to throw a shadow of its own."""
    brightness = radiance.mean(axis=1)
    ceiling = np.append(rays[brightness.argmax()], _SUN_CONTRAST * brightness.mean())
    near = np.flatnonzero(rays @ ceiling[:3] > SUN_CONE)
    excess = np.maximum(brightness[near] - ceiling[3], 0)
    if excess.sum() <= _SUN_SHARE * brightness.sum():
        return None
    taken = radiance[near] * (excess / np.maximum(brightness[near], 1e-30))[:, None]
    radiance[near] -= taken
    centre = excess @ rays[near] / excess.sum()
    length = float(np.linalg.norm(centre))
    matrix = np.eye(4)
    matrix[:3, :3] = basis_along(centre / length).T
    strength = tuple(taken.sum(axis=0) * 4 * pi / len(rays))
    # Across a disc of radius r, the mean cosine is 1 - r^2 / 4.
    return Lamp("World", LampKind.SUN, matrix, strength, radius=2 * max(1 - length, 0) ** 0.5), ceiling


def _upload(frame: FrameContext, radiance: Floats) -> Texture:
    pixels = np.pad(radiance, ((0, 0), (0, 0), (0, 1))).astype(np.float32)
    return frame.device.textures.image(pixels, repeat=(True, False), mipmaps="linear")
