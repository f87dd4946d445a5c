import importlib

import pytest

from support import stock
from support.paths import ROOT


@pytest.mark.parametrize("name", ["forest", "window", "street", "carved", "stage", "cloud", "fire"])
def test_the_script_builds_a_scene_that_its_fog_changes(addon, monkeypatch, name):
    from fogbank.render_engine import status

    monkeypatch.syspath_prepend(ROOT / "examples")
    scene = importlib.import_module(name).build()
    stock.assign(scene.render, resolution_x=32, resolution_y=18)
    stock.assign(scene.fogbank, quality="CUSTOM", samples=1, slices=8, shadow_size=128, sky_directions=8)
    # The programs of paths would take most of the time.
    stock.assign(scene.fogbank, multiple_scattering=0, bounced_light=False, reflections=False)
    foggy = stock.render()
    assert not status.latest.warnings
    scene.fogbank.global_density = 0
    scene.fogbank.height_layers.clear()
    for obj in scene.objects:
        obj.hide_render = obj.fogbank.enabled
    assert stock.relative_error(stock.render(), foggy) > 0.05
    assert (ROOT / "docs" / "images" / f"gallery-{name}.jpg").stat().st_size < 100_000
