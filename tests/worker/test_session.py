from dataclasses import replace

import numpy as np
import pytest

from fogbank.scene.fog import FogShader, Shape, Volume
from fogbank.scene.frame import COMBINED
from fogbank.scene.geometry import Instances
from fogbank.worker.messages import Request
from fogbank.worker.session import PreviewSession
from support.worker import order, view, wait_until


@pytest.fixture
def session(scripted):
    session = PreviewSession()
    with session.client:
        yield session


def next_picture(session):
    """Its value and whether it is final, or the error."""

    def step():
        session.advance()
        session.collect()
        return session.frame or (session.settled and session.error)

    result = wait_until(step)
    if session.frame:
        result = (result.passes[COMBINED].mean(), result.final)
        session.release()
    return result


def test_a_picture_refines_and_then_rests(session):
    session.want(Request(order("", 1.0), view()))
    assert [next_picture(session), next_picture(session)] == [(1, False), (1, True)]
    session.want(Request(order("", 1.0), view()))
    assert session.settled


def test_a_coarse_frame_finishes_and_only_the_newest_change_follows(session):
    for time in (1.0, 2.0, 3.0):
        session.want(Request(order("", time), view()))
        session.advance()
    assert [next_picture(session) for _ in range(3)] == [(1, False), (3, False), (3, True)]


def test_a_change_interrupts_refinement(session):
    session.want(Request(order("work for ever", 1.0), view()))
    next_picture(session)
    wait_until(lambda: session.advance() or session.client.busy)
    session.want(Request(order("", 2.0), view()))
    assert next_picture(session) == (2, False)


def test_a_crash_is_shown_and_the_next_change_recovers(session):
    session.want(Request(order("crash"), view()))
    next_picture(session)
    assert "crashed" in next_picture(session)
    assert session.client.pid is None
    session.want(Request(order("", 2.0), view()))
    assert next_picture(session) == (2, False)
    assert not session.error


def test_mending_an_endless_shader_does_not_wait_for_the_time_limit(session, monkeypatch):
    def with_shader(scene, source):
        volume = Volume("Fog", Shape.BOX, Instances.at(np.eye(4)), shader=FogShader("Text", source))
        return Request(replace(scene, volumes=(volume,)), view())

    monkeypatch.setattr("fogbank.worker.session.STUCK_SECONDS", 0.2)
    session.want(with_shader(order("hang"), "endless"))
    next_picture(session)
    wait_until(lambda: session.advance() or session.collect() or (session.client.busy and session.client.silence > 0.1))
    session.want(with_shader(order("", 2.0), "mended"))
    assert next_picture(session) == (2, False)
