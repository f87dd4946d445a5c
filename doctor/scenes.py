"""Small scenes whose pixels are known on paper, and one to time. They leave the user's file alone."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from ..scene import Scene
from ..scene.arrays import BLACK, WHITE, Floats, Vec3
from ..scene.fog import HeightLayer, Shape, Volume
from ..scene.frame import COMBINED, FOG_TRANSMITTANCE
from ..scene.geometry import Instances, Mesh, Model
from ..scene.lamps import Lamp, LampKind
from ..scene.materials import Medium, Sky
from ..scene.settings import Mode
from ..scene.view import View
from ..sync.nodes import NodeCompiler

LIT = (Mode.FROXEL, Mode.RAYMARCH)
SPRITE_GAPS = 0.05  # the light that may pass between the sprites of a volume that is opaque on paper
ISOTROPIC = 1 / (4 * math.pi)
# Parallel rays from the origin down -Z, so close together that the pixels are alike.
DOWN = View(np.eye(4), (-0.02, 0.02, -0.02, 0.02), 16, 16, orthographic=True, clip_start=0.001)
CUBE_CORNERS = np.array(list(itertools.product((-1, 1), repeat=3)), np.float32)
CUBE_FACES = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)], np.int32)
CUBE = Mesh(CUBE_CORNERS, np.arange(8, dtype=np.int32), CUBE_FACES[:, (0, 1, 2, 0, 2, 3)].reshape(-1, 3))


@dataclass(frozen=True)
class Case:
    name: str
    scene: Scene
    right: float
    modes: tuple[Mode, ...] = LIT
    render_pass: str = COMBINED
    slack: float = 0.0


def paper_cases() -> list[Case]:
    white, sun = Sky(WHITE), (_sun(5.0),)
    haze, mist = HeightLayer("Haze", _medium(0.1, 0.8)), HeightLayer("Mist", _medium(0.2, 0), falloff=-0.4)
    wall = _solids(_place((0, 0, -6)))
    slab = _volume(Shape.BOX, (0, 0, -6), (9, 9, 1), 0.5)
    mesh = replace(slab, shape=Shape.MESH, mesh="cube", medium=_medium(0.5, 0))
    ball = _volume(Shape.ELLIPSOID, (0, 0, -6), (2, 2, 2), 20, albedo=0)
    room = _volume(Shape.BOX, (0, 0, 0), (20, 20, 20), 0.1)
    lamp = Lamp("Lamp", LampKind.POINT, _place((1, 0, -5)), (100.0,) * 3)
    along = (np.arange(2000, dtype=np.float64) + 0.5) / 100
    to_lamp = np.hypot(along - 5, 1)
    halo = 20 * float(np.mean(0.1 * ISOTROPIC * 100 / to_lamp**2 * np.exp(-0.1 * (along + to_lamp))))
    # A wall shades the far half of the fog from a sun at the side, whose light crosses one unit of it.
    beside = _solids(_place((3, 0, -7), (0.5, 4, 1)))
    column = _volume(Shape.BOX, (0, 0, -6), (1, 1, 1), 0.5)
    shaft = 5 * ISOTROPIC * math.exp(-0.5) * (1 - math.exp(-0.5))
    return [
        # The density falls from 0.2 at the camera, so the optical depth is 0.2 / 0.4.
        Case("height fog", Scene(layers=(mist,), sky=white), math.exp(-0.5), tuple(Mode)),
        Case("sunlit haze", Scene(layers=(haze,), lamps=sun), 5 * 0.8 * ISOTROPIC, tuple(Mode)),
        Case("wall in haze", replace(wall, layers=(haze,)), math.exp(-0.5), tuple(Mode), FOG_TRANSMITTANCE),
        Case("mesh", Scene(volumes=(mesh,), meshes={"cube": CUBE}, sky=white), math.exp(-1), (*LIT, Mode.BACKFACE)),
        Case("thick ball", Scene(volumes=(ball,), sky=white), 0, (Mode.DEPTH_BUFFER,), FOG_TRANSMITTANCE, SPRITE_GAPS),
        # Sunlight from behind the camera is dimmed going in and again coming out.
        Case("sunlit slab", Scene(volumes=(slab,), lamps=sun), 5 * ISOTROPIC * (1 - math.exp(-2)) / 2),
        Case("lamp's halo", Scene(volumes=(room,), lamps=(lamp,)), halo),
        Case("shadow", replace(beside, volumes=(column,), lamps=(_sun(5.0, math.pi / 2),)), shaft),
    ]


def standard_scene(sun_tilt: float) -> tuple[Scene, View]:
    """Pillars in a box of fog under a sun, a sky and a lamp, at Medium quality."""
    pillars = [_place((x, y, 2), (0.3, 0.3, 2)) for x in range(-6, 7, 3) for y in range(-6, 7, 3)]
    scene = replace(
        _solids(_place((0, 0, -1), (12, 12, 1)), *pillars),
        volumes=(_volume(Shape.BOX, (0, 0, 3), (12, 12, 3), 0.05),),
        lamps=(_sun(3.0, sun_tilt), Lamp("Lamp", LampKind.POINT, _place((1.5, 1.5, 2)), (30.0,) * 3)),
        sky=Sky((0.1, 0.15, 0.2)),
    )
    camera = _place((14, 1, 4), tilt=1.4)
    camera[:3, :2] = camera[:3, 1::-1] * (1, -1)  # rolled so that Z is up
    return scene, View(camera, (-0.64, 0.64, -0.36, 0.36), 640, 360)


def _place(at: Vec3 = (0, 0, 0), scale: Vec3 = (1, 1, 1), tilt: float = 0.0) -> Floats:
    """`tilt` turns Z toward X."""
    matrix, cosine, sine = np.eye(4), math.cos(tilt), math.sin(tilt)
    matrix[:3, :3], matrix[:3, 3] = np.array([(cosine, 0, sine), (0, 1, 0), (-sine, 0, cosine)]) * scale, at
    return matrix


def _medium(density: float, albedo: float) -> Medium:
    return Medium((density,) * 3, (density * albedo,) * 3, BLACK)


def _volume(shape: Shape, at: Vec3, scale: Vec3, density: float, albedo: float = 1.0) -> Volume:
    return Volume("Fog", shape, Instances.at(_place(at, scale)), _medium(density, albedo), is_tagged=True)


def _sun(irradiance: float, tilt: float = 0.0) -> Lamp:
    return Lamp("Sun", LampKind.SUN, _place(tilt=tilt), (irradiance,) * 3)


def _solids(*cubes: Floats) -> Scene:
    material = NodeCompiler(print).surface(None)
    assert material
    model = Model("cube", ("default",), Instances.at(*cubes))
    return Scene(models=(model,), meshes={"cube": CUBE}, materials={"default": material})
