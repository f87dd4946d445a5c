"""What cannot be honoured is named once, and spoils no other pixel."""

import bpy
import numpy as np

from support import props, stock


def warnings():
    from fogbank.render_engine import status

    return status.latest.warnings


def test_bad_volumes_change_no_pixel(scene, tmp_path):
    props.courtyard()
    stock.light("SUN", 3)
    good = stock.render()
    stock.volume(density=np.nan).name = "Not a number"
    stock.volume(scale=(1, 0, 1)).name = "Flat"
    stock.volume(at=(np.nan, 0, 0)).name = "Nowhere"
    props.add("plane", stock.fog(1)).name = "Sheet"
    bpy.ops.object.volume_add()
    stock.assign(bpy.context.object, name="Missing").data.filepath = str(tmp_path / "gone.vdb")
    assert np.array_equal(stock.render(), good)
    assert sorted(each.split('"')[1] for each in warnings()) == ["Flat", "Missing", "Not a number", "Nowhere", "Sheet"]


def test_extreme_volumes_and_lamps_give_finite_pixels(scene):
    props.courtyard()
    stock.volume(at=(-2, 0, 1), density=3e38, emission=(3e38, 0, 0))
    stock.volume("ELLIPSOID", at=(2, 0, 1), anisotropy=1)
    stock.light("POINT", 100, scene.camera.location)
    stock.light("POINT", 3e38, (2, 0, 1))
    image = stock.render()
    assert np.isfinite(image).all() and image.min() >= 0 and image[..., :3].any()


def test_a_shared_materials_faults_are_reported_once(scene, tmp_path):
    stock.camera((0, -8, 0))
    image = bpy.data.images.new("Bricks", 1, 1)
    stock.assign(image, source="FILE", filepath=str(tmp_path / "gone.png"))
    material = stock.assign(props.textured(stock.glow(), image, "Color"), name="Wall")
    strength = props.node(material.node_tree, "ShaderNodeWireframe").outputs[0]
    props.plug(props.shader(material).inputs["Strength"], strength)
    for x in (-1, 1):
        stock.card((x, 0, 0), 2, material)
    red, green, blue, _ = stock.render()[32, 40]
    assert red == blue > green == 0
    assert sorted(("Wireframe" in each, "Bricks" in each) for each in warnings()) == [(False, True), (True, False)]
    assert all('"Wall"' in each for each in warnings())


def test_what_particle_info_cannot_give_is_named(scene):
    stock.camera()
    material = stock.glow()
    tree, inputs = material.node_tree, props.shader(material).inputs
    particle, own = (props.node(tree, f"ShaderNode{kind}Info").outputs for kind in ("Particle", "Object"))
    props.plug(inputs["Strength"], particle["Age"])
    props.plug(
        inputs["Color"], props.node(tree, "ShaderNodeVectorMath", {0: own["Color"], 1: particle["Velocity"]}).outputs[0]
    )
    stock.card((0, 3, 0), 1, material)
    stock.render()
    assert sorted(("Velocity" in each, "own colour" in each) for each in warnings()) == [(False, True), (True, False)]
