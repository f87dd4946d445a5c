import pytest


@pytest.fixture(scope="session")
def renderer():
    """A worker of these tests' own, since a context in this process would disturb Blender's."""
    from fogbank.worker.client import Client

    with Client() as client:
        yield client


@pytest.fixture(scope="module")
def in_process():
    """Gives a Renderer in this process, for tests that look inside it, and the progress that it has reported."""
    from fogbank.renderer import Renderer

    reports = []
    return Renderer(reports.append), reports
