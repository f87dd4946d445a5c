"""Light linking and shadow linking, in fog and on surfaces."""

import bpy
import pytest

from fogbank.render_engine import status
from support import props, stock
from support.lamps import beside_a_lamp, error_in_blocks, link


def emitter(kind):
    if kind == "MESH":
        return stock.box((-1.5, 0, 5), (3, 0.1, 0.1), stock.glow((60, 60, 60)))
    return stock.light(kind, 3 if kind == "SUN" else 500, (-1.5, 0, 5), (0.4, 0, -1))


def brightness(engine="fogbank"):
    stock.use_engine(engine)
    return stock.render()[..., :3].mean(axis=(0, 1))


def test_lamp_linked_away_from_the_fog(scene):
    lamp, _, _ = beside_a_lamp("POINT")
    link(lamp, [stock.box((0, 0, -9), (1, 1, 1), stock.matte())])
    assert not brightness().any() and not status.latest.warnings


@pytest.mark.parametrize(
    ("kind", "engine"), [("POINT", "fogbank"), ("POINT", "fogbank:RAYMARCH"), ("SUN", "fogbank"), ("MESH", "fogbank")]
)
def test_one_of_two_overlapping_volumes(scene, kind, engine):
    """Each scatters one colour, and in its own way."""
    stock.camera((0, -7, 2), type="ORTHO", ortho_scale=3)
    red = stock.box((0, -0.5, 2), (4, 3, 4), stock.fog(0.1, (1, 0, 0), anisotropy=0.6))
    blue = stock.box((0, 0.5, 2), (4, 3, 4), stock.fog(0.2, (0, 0, 1), anisotropy=0.6))
    lamp = emitter(kind)
    both = brightness(engine)
    props.shader(blue.active_material).inputs["Anisotropy"].default_value = 0
    link(lamp, include=[red])
    assert brightness(engine) == pytest.approx(both * (1, 0, 0), rel=0.02)
    props.shader(blue.active_material).inputs["Anisotropy"].default_value = 0.6
    link(lamp, exclude=[red])
    assert brightness(engine) == pytest.approx(both * (0, 0, 1), rel=0.02)
    assert not status.latest.warnings


@pytest.mark.parametrize(
    ("kind", "role", "state"),
    [
        ("POINT", "receiver", "include"),
        ("SUN", "receiver", "exclude"),
        ("MESH", "receiver", "exclude"),
        ("POINT", "blocker", "exclude"),
        ("SUN", "blocker", "exclude"),
    ],
)
def test_a_ball_is_linked(scene, kind, role, state):
    ball = props.courtyard(0 if state == "include" else 0.08)
    link(emitter(kind), role=role, **{state: [ball]})
    assert error_in_blocks(128 if kind == "MESH" else 16) < 0.04


def test_a_pane_is_linked_apart_from_the_wall_behind_it(scene, like_cycles):
    stock.camera((0, -4, 0))
    stock.card((0, 0.05, 0), 4, stock.matte((0, 1, 0)))
    pane = stock.card((0, 0, 0), 1.5, props.principled(base_color=(1, 0, 0), alpha=0.5))
    link(stock.light("POINT", 200, (1, -2, 1)), include=[pane])
    like_cycles()


@pytest.mark.parametrize("kind", ["POINT", "SUN"])
def test_fog_that_is_no_blocker_casts_no_shadow(scene, kind):
    stock.camera((0, -3, 1), (0, 3, -1), lens=80)
    props.add("plane", stock.matte(stock.WHITE), size=8)
    lamp = emitter(kind)
    clear = brightness()
    cloud = props.add("cone", stock.fog(2), radius1=3, depth=1, location=(-1, 0, 3))
    assert brightness()[0] < 0.7 * clear[0]
    link(lamp, exclude=[cloud], role="blocker")
    assert brightness() == pytest.approx(clear, rel=0.01)


@pytest.mark.parametrize("setting", ["bounced_light", "mode"])
def test_what_cannot_follow_a_link_warns(scene, setting):
    ball = props.courtyard(0.08)
    link(emitter("SUN"), exclude=[ball, stock.volume()])
    stock.use_engine("fogbank")
    setattr(bpy.context.scene.fogbank, setting, "ANALYTIC" if setting == "mode" else True)
    stock.render()
    assert sum('Light "Sun" is linked to only some' in each for each in status.latest.warnings) == 1
