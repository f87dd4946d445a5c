"""White balls in a uniform white World. One that neither loses nor gains light is as bright as the World."""

from functools import partial

import bpy
import numpy as np
import pytest

from support import props, shiny, stock

RADIUS = 0.45  # cells
BOUNCES = 64


def white(kind, distribution=None, **inputs):
    material = stock.material(f"ShaderNodeBsdf{kind}", "Surface", color=stock.WHITE, **inputs)
    if distribution:
        props.shader(material).distribution = distribution
    return material


def principled(distribution="MULTI_GGX", **inputs):
    material = props.principled(base_color=stock.WHITE, **inputs)
    props.shader(material).distribution = distribution
    return material


LOSSLESS = {
    "diffuse": partial(white, "Diffuse"),
    "translucent": partial(white, "Translucent"),
    "mirror": shiny.chrome,
    **{f"metal {roughness}": partial(shiny.chrome, roughness) for roughness in (0.2, 0.5, 1)},
    "plastic": partial(principled, roughness=0.4),
    "coat": partial(principled, coat_weight=1),
    "rough coat on metal": partial(principled, metallic=1, coat_weight=1, coat_roughness=0.4),
    "glass": shiny.glass,
}
# Its paths are long and noisy, so it has a picture of its own with more pixels.
FROSTED = {f"glass {roughness}": partial(shiny.glass, roughness=roughness) for roughness in (0.3, 0.7)}
# Plain GGX drops the light that meets a second microfacet, in Cycles too.
LOSSY = {
    **{f"GGX metal {roughness}": partial(white, "Anisotropic", "GGX", roughness=roughness) for roughness in (0.6, 1)},
    "GGX principled metal": partial(principled, "GGX", metallic=1, roughness=0.8),  # the default before Blender 4.0
    "GGX glass 0.6": partial(white, "Glass", "GGX", roughness=0.6),
}


def build(materials, cell):
    """A row of balls, each in a `cell` of pixels. The film is clear, or a missing ball would pass for a perfect one."""
    count = len(materials)
    scene = stock.new_scene((cell * count, cell), stock.WHITE)
    scene.render.film_transparent = True
    stock.camera(((count - 1) / 2, -5, 0), type="ORTHO", ortho_scale=count)
    for index, material in enumerate(materials.values()):
        shiny.ball((index, 0, 0), RADIUS, material(), subdivisions=4)
    stock.assign(scene.cycles, sample_clamp_indirect=0, blur_glossy=0)
    stock.assign(scene.fogbank, quality="CUSTOM", paths=16, noise_threshold=0, denoise=False)


def brightness(engine, materials):
    """Each ball's mean in its middle and toward its rim."""
    stock.use_engine(engine, 64, bounces=True)
    for kind in ("max", "diffuse", "glossy", "transmission"):
        setattr(bpy.context.scene.cycles, f"{kind}_bounces", BOUNCES)
    cells = np.split(stock.render()[..., :3], len(materials), axis=1)
    steps = (np.arange(len(cells[0])) + 0.5) / len(cells[0]) - 0.5
    out = np.hypot(steps, steps[:, None]) / RADIUS
    zones = out < 0.6, (out >= 0.6) & (out < 0.88)
    measured = {name: [float(cell[zone].mean()) for zone in zones] for name, cell in zip(materials, cells, strict=True)}
    print(engine, *(f"{name}: {middle:.3f}, {rim:.3f}" for name, (middle, rim) in measured.items()), sep="\n  ")
    return measured


@pytest.fixture(scope="module")
def lossless(addon):
    build(LOSSLESS, 24)
    measured = brightness("fogbank", LOSSLESS)
    build(FROSTED, 96)
    return measured | brightness("fogbank", FROSTED)


@pytest.fixture(scope="module")
def lossy(addon):
    build(LOSSY, 40)
    return brightness("fogbank", LOSSY), brightness("cycles", LOSSY)


@pytest.mark.parametrize("name", LOSSLESS | FROSTED)
def test_a_white_ball_is_as_bright_as_the_world(lossless, name):
    assert lossless[name] == pytest.approx([1, 1], rel=0.03)


@pytest.mark.parametrize("name", LOSSY)
def test_a_ball_that_loses_light_loses_as_much_as_in_cycles(lossy, name):
    ours, cycles = lossy
    assert max(cycles[name]) < 0.97
    assert ours[name] == pytest.approx(cycles[name], rel=0.03)
