import pytest


@pytest.fixture(scope="session")
def renderer():
    """A worker of these tests' own, since a context in this process would disturb Blender's."""
    from fogbank.worker.client import Client

    with Client() as client:
        yield client
