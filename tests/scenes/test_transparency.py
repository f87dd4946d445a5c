import numpy as np
import pytest

from support import props, stock


def pane(color, alpha=0.5):
    return props.principled(base_color=stock.BLACK, emission_color=color, emission_strength=1, alpha=alpha)


def leaves(u, v):
    return 0.1, 0.5, 0.1, np.hypot(u * 3 % 1 - 0.5, v * 3 % 1 - 0.5) > 0.35


@pytest.mark.parametrize("mode", ["FROXEL", "RAYMARCH", "ANALYTIC", "BACKFACE"])
def test_blended_surfaces_that_cross_are_ordered_and_fogged_at_their_own_depth(scene, like_cycles, mode):
    stock.camera()
    for color, y, turn in (((1, 0, 0), 6, 0.9), ((0, 1, 0), 6, -0.9), ((0, 0, 1), 3, 0), ((1, 1, 1), 10, 0)):
        card = stock.card((0, y, 0), y / 2, pane(color))
        card.rotation_euler.z = turn
        card.visible_diffuse = card.visible_glossy = False
    tree = scene.world.node_tree
    ink = props.node(tree, "ShaderNodeVolumeAbsorption", {"Color": (0, 0, 0, 1), "Density": 0.15})
    props.plug(tree.nodes["World Output"].inputs["Volume"], ink.outputs[0])
    like_cycles(0.028, noisy=True, engine=f"fogbank:{mode}")


def test_cut_out_leaves_throw_rays(scene, like_cycles):
    props.courtyard(0.15).hide_render = True
    material = props.textured(props.principled(), props.picture(leaves, 128), alpha="Alpha")
    props.add("plane", material, size=5, location=(0, 0, 3.5), rotation=(-0.4, 0, 0))
    stock.light("SUN", 6, toward=(0.3, -0.2, -1), angle=0)
    like_cycles(0.034, noisy=True)


def test_tinted_glass_colours_a_shaft(scene, like_cycles):
    props.courtyard(0.15).hide_render = True
    glass = props.add("plane", stock.material("ShaderNodeBsdfTransparent", "Surface", color=(1, 0.2, 0.05)), size=3)
    glass.location.z = 3.5
    stock.light("SUN", 6, angle=0)
    with_transparent = like_cycles(0.012, noisy=True)
    # Cycles lets no direct light through a Glass BSDF, so the Transparent BSDF is its judge.
    glass.data.materials[0] = stock.material("ShaderNodeBsdfGlass", "Surface", color=(1, 0.2, 0.05))
    assert stock.relative_error(stock.render(), with_transparent) < 0.03


def test_a_fully_transparent_texel_leaves_no_trace(scene):
    props.courtyard()
    stock.light("SUN", 3, toward=(0, 1, -1))
    without = stock.render()
    clear = props.picture(lambda u, v: (1, 0, 1, u < 0.05))
    stock.card((0, -3, 2), 30, props.textured(props.principled(), clear, alpha="Alpha"))
    assert stock.relative_error(stock.render(), without) < 0.005
