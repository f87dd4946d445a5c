"""What one frame keeps for the next spares work, and never shows in a final picture."""

from dataclasses import replace

import numpy as np
import pytest

from fogbank.renderer.resources.media.peeling import MAX_PEELS
from fogbank.scene import Scene
from fogbank.scene.fog import FogShader, Noise, Shape, Volume
from fogbank.scene.frame import COMBINED
from fogbank.scene.geometry import Instances, Mesh
from fogbank.scene.lamps import LampKind
from fogbank.scene.materials import Sky
from fogbank.scene.settings import PRESETS, Settings
from support.built import lamp, place, view, volume

CLOUD = volume(place((0, 0, -4), (1.5, 1.5, 1.5)), 1.0, Shape.CYLINDER)
SUN, BULB = lamp(LampKind.SUN, place(tilt=1)), lamp(LampKind.POINT, place((2, 0, -4)))
PLAIN = Scene(Settings(quality=PRESETS["LOW"]), volumes=(CLOUD,), lamps=(SUN, BULB), sky=Sky((0.1, 0.1, 0.1)))
WINDY = replace(PLAIN, volumes=(replace(CLOUD, noise=Noise()),))
PULSING = replace(PLAIN, volumes=(replace(CLOUD, shader=FogShader("Pulse", "void fog() { DENSITY = 1.0 + TIME; }")),))

CHANGES = {
    "density": (PLAIN, replace(PLAIN, volumes=(replace(CLOUD, medium=volume(place(), 2.0).medium),))),
    "shape": (PLAIN, replace(PLAIN, volumes=(replace(CLOUD, shape=Shape.CONE),))),
    "sun": (PLAIN, replace(PLAIN, lamps=(replace(SUN, matrix=place(tilt=-1)), BULB))),
    "lamp": (PLAIN, replace(PLAIN, lamps=(SUN, replace(BULB, matrix=place((-2, 0, -4)))))),
    "wind": (WINDY, replace(WINDY, time=2.0)),
    "a shader's time": (PULSING, replace(PULSING, time=2.0)),
}


@pytest.mark.parametrize(("before", "after"), CHANGES.values(), ids=CHANGES)
def test_a_change_reaches_the_light_that_fog_dims(renderer, before, after):
    def picture(scene):
        return renderer.render(scene, view()).passes[COMBINED].copy()

    earlier, changed = picture(before), picture(after)
    for _ in range(6):  # until nothing is kept
        picture(Scene())
    assert (changed == picture(after)).all()
    assert np.abs(changed - earlier).max() > 1e-3


def test_kept_work_keeps_its_warning(renderer):
    """The fog lies behind the camera, so only the sun's rays cross it."""
    count = MAX_PEELS + 1
    corners = np.array([[-9, -9, 0], [9, -9, 0], [0, 9, 0], [0, 0, 0.05]], np.float32)
    positions = np.concatenate([corners + np.float32([0, 0, 1 + 0.1 * index]) for index in range(count)])
    faces = np.array([0, 2, 1, 0, 1, 3, 1, 2, 3, 2, 0, 3]) + 4 * np.arange(count)[:, None]
    mesh = Mesh(positions, faces.ravel().astype(np.int32), np.arange(faces.size, dtype=np.int32).reshape(-1, 3))
    pile = Volume("Pile", Shape.MESH, Instances.at(place()), mesh="pile")
    scene = replace(PLAIN, volumes=(CLOUD, pile), meshes={"pile": mesh}, lamps=(lamp(LampKind.SUN, place()),))
    scene = replace(scene, settings=Settings(quality=replace(PRESETS["LOW"], grid_size=16, sky_directions=8)))
    first, second = (renderer.render(scene, view()).warnings for _ in range(2))
    assert first == second and '"Pile"' in first[0]
