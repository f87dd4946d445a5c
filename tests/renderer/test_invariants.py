"""What holds for any scene. Examples are seeded, so a failure repeats."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fogbank.scene import Scene
from fogbank.scene.fog import HeightLayer, Shape
from fogbank.scene.geometry import Instances
from fogbank.scene.lamps import LampKind
from fogbank.scene.materials import Medium, Sky
from fogbank.scene.settings import PRESETS, Mode, Settings
from support.built import lamp, passes, place, view, volume

seeded = settings(max_examples=12, derandomize=True, deadline=None, database=None)
SHAPES = st.sampled_from([Shape.BOX, Shape.ELLIPSOID, Shape.CONE, Shape.CYLINDER])
LOW = Settings(quality=PRESETS["LOW"])


def triples(each):
    return st.tuples(each, each, each)


nearby = st.builds(
    place, st.tuples(st.floats(-2, 2), st.floats(-2, 2), st.floats(-8, 0)), triples(st.floats(0.5, 3)), st.floats(0, 3)
)
volumes = st.builds(volume, nearby, st.floats(0.01, 0.5), SHAPES, triples(st.floats(0, 1)), st.floats(-0.5, 0.5))
LIGHTS = (lamp(LampKind.SUN, place(tilt=1)), lamp(LampKind.POINT, place((1, 1, -4))))

extreme = st.sampled_from([0.0, 1e-9, 1e-3, 1.0, 1e4, 1e9])
anywhere = triples(st.sampled_from([0.0, -0.1, -1.0, 3.0, -1e5]))
wild_volumes = st.builds(
    volume,
    st.builds(place, anywhere, triples(st.sampled_from([1e-5, 1.0, -2.0, 1e6]))),
    st.one_of(extreme, extreme.map(float.__neg__)),
    st.sampled_from([Shape.BOX, Shape.ELLIPSOID, Shape.WORLD]),
    anisotropy=st.sampled_from([-1.0, 0.0, 1.0]),
    emission=triples(extreme),
)
wild_lamps = st.builds(
    lamp, st.sampled_from(LampKind), st.builds(place, anywhere), extreme, radius=st.sampled_from([0.0, 2.0])
)
wild_layers = st.builds(
    HeightLayer, st.just("Layer"), st.builds(Medium, triples(extreme)), extreme, st.sampled_from([-50.0, 0.0, 1e4])
)


def difference(one, other):
    return np.abs(one - other).sum() / (np.abs(one).sum() + 1e-9)


@pytest.mark.parametrize("mode", Mode, ids=lambda mode: mode.name)
@settings(seeded, max_examples=5)
@given(st.tuples(wild_volumes, wild_volumes), st.tuples(wild_lamps), st.tuples(wild_layers), st.booleans())
def test_any_scene_gives_finite_pixels(renderer, mode, volumes, lamps, layers, orthographic):
    scene = Scene(replace(LOW, mode=mode), volumes=volumes, lamps=lamps, layers=layers, sky=Sky((0.1, 0.1, 0.1)))
    combined, transmittance = passes(renderer, scene, view(orthographic=orthographic))
    assert np.isfinite(combined).all() and combined.min() >= 0
    assert transmittance.min() >= 0 and transmittance.max() <= 1


@seeded
@given(st.lists(volumes, min_size=3, max_size=3), st.permutations(range(3)))
def test_the_order_of_volumes_does_not_matter(renderer, volumes, order):
    scene = Scene(LOW, volumes=tuple(volumes), lamps=LIGHTS)
    shuffled = replace(scene, volumes=tuple(volumes[index] for index in order))
    assert difference(passes(renderer, scene, view())[0], passes(renderer, shuffled, view())[0]) < 1e-4


@seeded
@given(nearby, st.floats(0.01, 0.5), st.integers(0, 2), st.floats(0.1, 0.9))
def test_splitting_a_volume_changes_nothing(renderer, matrix, density, axis, share):
    def part(low, high):
        along = np.eye(3)[axis]
        return volume(matrix @ place(along * (low + high - 1), 1 + along * (high - low - 1)), density)

    whole = passes(renderer, Scene(volumes=(part(0, 1),), lamps=LIGHTS), view())
    split = passes(renderer, Scene(volumes=(part(0, share), part(share, 1)), lamps=LIGHTS), view())
    assert np.abs(whole[1] - split[1]).max() < 1e-3
    assert difference(whole[0], split[0]) < 0.01  # the slices are fitted anew


@seeded
@given(st.lists(volumes, min_size=2, max_size=2), triples(st.floats(-1e5, 1e5)))
def test_moving_the_whole_scene_changes_nothing(renderer, volumes, offset):
    def moved_by(offset):
        shift = place(offset)
        scene = Scene(
            LOW,
            volumes=tuple(
                replace(each, instances=Instances.at(shift @ each.instances.matrices[0])) for each in volumes
            ),
            lamps=tuple(replace(each, matrix=shift @ each.matrix) for each in LIGHTS),
        )
        return passes(renderer, scene, view(offset))[0]

    assert difference(moved_by((0, 0, 0)), moved_by(offset)) < 0.002


@pytest.mark.parametrize("at", [(0, 0, 0), (0, 0, -3)], ids=["on the camera", "on a ray"])
@pytest.mark.parametrize("mode", [Mode.FROXEL, Mode.RAYMARCH], ids=lambda mode: mode.name)
def test_a_lamp_on_a_sample_gives_a_bright_spot_and_no_more(renderer, mode, at):
    fog = volume(place(scale=(9, 9, 9)), 0.1, anisotropy=1.0), volume(place(scale=(9, 9, 9)), 0.1)
    scene = Scene(Settings(mode), volumes=fog, lamps=(lamp(LampKind.POINT, place(at)),))
    light = passes(renderer, scene, view(side=15))[0][..., :3]
    assert light.min() > 0 and light.max() < 1e4


def test_many_lamps_give_the_sum_of_their_light(renderer):
    """Among so many, each is drawn in only some of the slices that are far from it."""
    spots = np.random.default_rng(0).uniform((-4, -4, -28), (4, 4, -2), (120, 3))
    lamps = tuple(lamp(LampKind.POINT, place(at)) for at in spots)
    fog = (volume(place((0, 0, -15), (15, 15, 15)), 0.03),)
    together, *in_fours = (
        passes(renderer, Scene(volumes=fog, lamps=some), view())[0][..., :3]
        for some in (lamps, *(lamps[first : first + 4] for first in range(0, 120, 4)))
    )
    assert difference(sum(in_fours), together) < 0.03


def test_a_picture_in_strips_has_no_seams(renderer):
    scene = Scene(replace(LOW, mode=Mode.RAYMARCH), volumes=(volume(place((0, 0, -4), (9, 9, 1)), 0.5),))
    transmittance = passes(renderer, scene, view(side=560))[1][..., 0]
    x = (np.arange(560) + 0.5) / 560 - 0.5
    assert np.abs(transmittance - np.exp(-np.sqrt(1 + x**2 + x[:, None] ** 2))).max() < 1e-3
