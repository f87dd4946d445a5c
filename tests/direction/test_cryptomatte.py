"""Cryptomatte, against its specification and against Cycles."""

import json

import bpy
import numpy as np
import pytest

from fogbank import compat
from fogbank.render_engine import status
from fogbank.scene import cryptomatte
from support import composites, passes, props, stock


@pytest.fixture
def cast(scene):
    """Before a wall and in thin fog: a ball, its child, a half clear pane, and a twin of the ball."""
    stock.camera(type="ORTHO", ortho_scale=4)
    stock.assign(scene.view_layers[0], use_pass_cryptomatte_object=True, use_pass_cryptomatte_material=True)
    scene.view_layers[0].use_pass_cryptomatte_asset = True
    stock.card((0, 9, 0), 20, stock.assign(stock.matte(), name="Brick")).name = "Wall"
    ball = props.add("uv_sphere", stock.assign(stock.matte(), name="Skin"), location=(-0.6, 5, 0))
    ball.name = "Héro 霧"
    hat = props.add("cube", stock.assign(stock.matte(), name="Felt"), size=1, rotation=(0, 0.4, 0))
    stock.assign(hat, name="Hat", parent=ball, location=(0, 0, 1.2))
    scene.collection.objects.link(stock.assign(ball.copy(), name="Twin", location=(1.5, 7, -1)))
    stock.card((0, 2, -1), 1.5, stock.assign(props.principled(alpha=0.5), name="Gauze")).name = "Veil"
    stock.box((0, 5, 0), (9, 7, 9), stock.fog(0.05, stock.BLACK))
    return scene


def picked(scene, kind, name):
    """The matte that Blender's own node makes."""
    tree, _, output = composites.user_tree(scene)
    node = tree.nodes.new("CompositorNodeCryptomatteV2")
    node.scene = scene
    node.layer_name, node.matte_id = f"ViewLayer.{kind}", name
    tree.links.new(node.outputs["Matte"], output.inputs[0])
    return stock.render()


def test_the_hash_is_murmur3():
    """Its author's own test vectors."""
    texts = "", "test", "Hello, world!", "The quick brown fox jumps over the lazy dog"
    assert list(map(cryptomatte.murmur3, texts)) == [0, 0xBA6BD213, 0xC0363E43, 0x2E4FF723]


@pytest.mark.parametrize(
    ("kind", "name"), [("CryptoObject", "Héro 霧"), ("CryptoMaterial", "Skin"), ("CryptoAsset", "Héro 霧")]
)
def test_blenders_node_picks_the_same_matte_as_from_cycles(cast, kind, name):
    cast.fogbank.quality = "HIGH"
    ours = picked(cast, kind, name)
    assert not status.latest.warnings
    stock.use_engine("cycles", 64)
    assert stock.relative_error(ours, picked(cast, kind, name)) < 0.02


def coverage(drawn, name, kind="CryptoObject"):
    levels = np.dstack([drawn[each] for each in cryptomatte.by_kind(drawn)[kind]])
    assert (np.diff(levels[..., 1::2]) <= 0).all()
    return (levels[..., 1::2] * (levels[..., ::2] == cryptomatte.id_of(name))).sum(axis=-1)


def test_the_file_has_cycles_names_and_manifest(cast, tmp_path):
    exr, headers = pytest.importorskip("OpenEXR"), []
    bpy.data.objects["Veil"].data.materials.clear()
    compat.set_image_format(cast.render.image_settings, "OPEN_EXR_MULTILAYER")
    for engine in ("fogbank:FROXEL:LOW", "cycles"):
        stock.use_engine(engine, 1)
        bpy.ops.render.render()
        bpy.data.images["Render Result"].save_render(path := str(tmp_path / "all.exr"))
        parts = exr.File(path, separate_channels=True).parts
        found = {key: value for key, value in parts[0].header.items() if key.startswith("cryptomatte/")}
        found = {key: json.loads(value) if key.endswith("manifest") else value for key, value in found.items()}
        headers.append((found, {name for part in parts for name in part.channels if "Crypto" in name}))
    (ours, our_channels), (theirs, their_channels) = headers
    assert (ours.keys(), our_channels) == (theirs.keys(), their_channels)
    assert len(ours) == 12
    for key, value in ours.items():  # Cycles also lists fog, and its own stock shaders
        assert value.items() <= theirs[key].items() if isinstance(value, dict) else value == theirs[key]
        assert not isinstance(value, dict) or len(value) >= 4


def test_a_blurred_matte_covers_what_the_picture_does(cast):
    stock.assign(cast.view_layers[0], use_pass_cryptomatte_material=False, use_pass_cryptomatte_asset=False)
    hat = bpy.data.objects["Hat"]
    hat.data.materials[0], cast.render.use_motion_blur = stock.glow(), True
    for frame, hat.location.x in ((0, -2), (2, 2)):
        hat.keyframe_insert("location", frame=frame)
    cast.render.use_border, cast.render.border_min_y, cast.render.use_crop_to_border = True, 0.5, True
    drawn = passes.render()
    matte, picture = coverage(drawn, "Hat"), drawn["Combined"][..., 0]
    assert ((matte > 0.1) & (matte < 0.6)).sum() > 100
    assert np.abs(matte - picture).sum() < 0.05 * picture.sum()


def test_a_holdout_has_no_matte_and_hides_those_behind_it(cast):
    wall = coverage(passes.render(), "Wall")
    bpy.data.objects["Twin"].is_holdout = True
    drawn = passes.render()
    assert not coverage(drawn, "Twin").any()
    assert np.array_equal(coverage(drawn, "Wall"), wall)


def test_a_panorama_warns(cast):
    stock.use_engine("fogbank:FROXEL:LOW")
    cast.camera.data.type = "PANO"
    assert not coverage(passes.render(), "Wall").any()
    assert any("Cryptomatte is empty" in warning for warning in status.latest.warnings)
