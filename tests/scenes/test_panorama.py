import math
from types import SimpleNamespace

import bpy
import numpy as np
import pytest

from support import props, stock

PANORAMAS = {
    "EQUIRECTANGULAR": {"longitude_min": -2, "latitude_max": 1, "shift_x": 0.05},
    "FISHEYE_EQUIDISTANT": {"fisheye_fov": 4.5},
    "FISHEYE_EQUISOLID": {"fisheye_lens": 9, "shift_y": 0.1},
    "FISHEYE_LENS_POLYNOMIAL": {"fisheye_polynomial_k1": -0.06, "fisheye_polynomial_k2": -0.002},
    "MIRRORBALL": {},
    "EQUIANGULAR_CUBEMAP_FACE": {},
    "CENTRAL_CYLINDRICAL": {"central_cylindrical_range_u_min": -1, "central_cylindrical_radius": 0.7},
}


@pytest.fixture
def passes(scene, monkeypatch):
    """Renders, and returns all that the renderer gave."""
    from fogbank.render_engine import passes

    def render():
        frames = []
        with monkeypatch.context() as patch:
            patch.setattr(passes, "write", lambda *arguments: frames.append(arguments[-1]))
            bpy.ops.render.render()
        return {name: pixels.copy() for name, pixels in frames[0].passes.items()}

    return render


@pytest.fixture
def yard(scene):
    """Sunlit fog, with things and their shadows on every side of the camera."""
    stock.assign(scene.render, resolution_x=96, resolution_y=48)
    props.courtyard(0.1)
    stock.light("SUN", 3, toward=(1, -0.3, -0.8))
    return stock.camera((1.5, -1.5, 1.5), (-1, 0.6, 0), type="PANO", panorama_type="EQUIRECTANGULAR")


@pytest.mark.parametrize("kind", PANORAMAS)
def test_projections(scene, like_cycles, kind):
    if kind == "CENTRAL_CYLINDRICAL" and bpy.app.version < (4, 3):
        pytest.skip("came with Blender 4.3")
    stock.assign(scene.render, resolution_y=48, film_transparent=True)
    material = stock.glow()
    place = props.node(material.node_tree, "ShaderNodeTexCoord").outputs["Generated"]
    tiles = props.node(material.node_tree, "ShaderNodeTexChecker", {"Vector": place, "Color1": place, "Scale": 3})
    props.plug(props.shader(material).inputs["Color"], tiles.outputs[0])
    props.add("cylinder", material, radius=3, depth=9, end_fill_type="NOTHING")
    stock.camera((0.3, 0, 0.2), (0.2, 1, 0.3), type="PANO", panorama_type=kind, **PANORAMAS[kind])
    like_cycles(0.027, samples=64)


def test_lit_fog_all_around(yard, like_cycles):
    like_cycles(0.025, noisy=True)


def test_fog_behind_the_camera_is_seen(scene):
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    stock.camera(type="PANO", panorama_type="EQUIRECTANGULAR")
    stock.box((0, -6, 0), (20, 2, 20), stock.fog(0.5, stock.BLACK))
    picture = stock.render()[31:33, :, :3]
    assert picture[:, [0, -1]].mean() == pytest.approx(math.exp(-1), rel=0.01)
    assert picture[:, 32].mean() == pytest.approx(1, rel=0.001)


def test_a_ball_of_fog_around_the_camera_shows_no_seam_and_depth_is_distance(scene, passes):
    stock.camera(type="PANO", panorama_type="EQUIRECTANGULAR")
    props.add("ico_sphere", stock.glow(), radius=5, subdivisions=5).visible_diffuse = False
    stock.volume("ELLIPSOID", scale=(3, 3, 3), density=0.2, albedo=stock.BLACK, emission=(0.1, 0.1, 0.1))
    picture, transmittance = passes(), math.exp(-0.2 * 2.99)
    np.testing.assert_allclose(picture["Fog Transmittance"][..., :3], transmittance, rtol=0.005)
    np.testing.assert_allclose(picture["Fog Light"][..., :3], 0.5 * (1 - transmittance), rtol=0.005)
    np.testing.assert_allclose(picture["Depth"], 5, rtol=0.005)


def test_a_region_is_part_of_the_whole_in_every_pass(scene, yard, passes):
    scene.fogbank.surface_dimming = True
    whole = passes()
    stock.assign(scene.render, use_border=True, border_min_x=0.25, border_max_x=0.75, border_max_y=0.5)
    for name, part in passes().items():
        assert stock.relative_error(part.clip(0, 99), whole[name][:24, 24:72].clip(0, 99)) < 0.005, name


def test_in_a_composite(scene, yard):
    stock.use_engine("cycles", 32, denoise=True)
    expected = stock.render()
    bpy.ops.fogbank.composite()
    assert stock.relative_error(stock.render(), expected) < 0.03


@pytest.mark.parametrize("edges", [{"longitude_min": 1, "longitude_max": 1}, {"latitude_min": 0, "latitude_max": 0}])
def test_a_range_of_nothing_still_renders(yard, edges):
    stock.assign(yard.data, **edges)
    picture = stock.render()
    assert np.isfinite(picture).all() and picture[..., :3].mean() > 0.01


def test_a_viewport_shows_the_same_panorama_within_the_cameras_frame(scene, yard):
    from fogbank.render_engine.final import client
    from fogbank.sync import SceneReader, viewport_view
    from fogbank.worker.messages import Request

    yard.data.shift_x = 0.1
    expected, depsgraph = stock.render(), bpy.context.evaluated_depsgraph_get()
    # Zoomed in on the frame's upper right quarter.
    zoom = np.array([[2, 0, 0, -1], [0, 2, 0, -1], [0, 0, 1, 0], [0, 0, 0, 1]])
    seen = SimpleNamespace(view_perspective="CAMERA", is_perspective=True, view_matrix=yard.matrix_world.inverted())
    seen.window_matrix = zoom @ np.array(yard.calc_matrix_camera(depsgraph, x=96, y=48))
    context = SimpleNamespace(region=SimpleNamespace(width=48, height=24), region_data=seen)
    context.space_data = SimpleNamespace(camera=None)
    client.submit(Request(SceneReader().read(depsgraph), viewport_view(context, depsgraph)))
    for is_final in (False, True):
        while not (frame := client.poll(1)):
            pass
        assert frame.final == is_final
        assert stock.relative_error(frame.passes["Combined"], expected[24:, 48:]) < (0.02 if is_final else 0.06)
        if not is_final:
            client.resume()


def test_bounced_light_and_a_mirror(yard):
    stock.box((0, 4, 1.5), (8, 0.2, 3), stock.matte((0.8, 0.2, 0.1)))
    stock.card((3.5, 1, 1.6), 3, props.principled(metallic=1.0, roughness=0.0))
    stock.use_engine("cycles", 32, denoise=True, bounces=True)
    expected = stock.render()
    stock.use_engine("fogbank", bounces=True)
    error = stock.relative_error(stock.render(), expected)
    print(f"{error:.2%} from Cycles")
    assert error < 0.032


def test_the_panel_offers_each_projections_settings(yard):
    from fogbank.panels.camera import FOGBANK_PT_panorama

    shown, properties = set(), yard.data.bl_rna.properties
    panel = SimpleNamespace(layout=SimpleNamespace(prop=lambda _owner, name: shown.add(name)))
    for kind in properties["panorama_type"].enum_items:
        yard.data.panorama_type = kind.identifier
        FOGBANK_PT_panorama.draw(panel, SimpleNamespace(camera=yard.data))
    families = ("panorama", "fisheye", "latitude", "longitude", "central")
    assert shown == {each.identifier for each in properties if each.identifier.startswith(families)}
