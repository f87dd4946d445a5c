import pytest

from support import stock


@pytest.fixture
def backlit(scene):
    """A white wall, 16 by 4 units and seen without perspective, so that black fog shows its transmittance."""
    scene.render.resolution_x, scene.render.resolution_y = 96, 24
    stock.camera((0, -5, 0), type="ORTHO", ortho_scale=16)
    stock.card((0, 5, 0), 40, stock.glow())
    return scene
