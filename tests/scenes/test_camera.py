import bpy
import pytest

from support import props, stock


@pytest.fixture
def camera(scene):
    """Looks at glowing cards at three distances."""
    scene.render.resolution_y = 48
    material = stock.glow()
    uv = props.node(material.node_tree, "ShaderNodeUVMap").outputs[0]
    tiles = props.node(material.node_tree, "ShaderNodeTexChecker", {"Vector": uv, "Color1": uv, "Scale": 4})
    props.plug(props.shader(material).inputs["Color"], tiles.outputs[0])
    for at, size in (((-0.3, 2, 0.1), 0.5), ((0.6, 5, -0.4), 1.5), ((0, 12, 0), 7)):
        stock.card(at, size, material)
    return stock.camera()


CAMERAS = {
    "vertical sensor and shift": {"sensor_fit": "VERTICAL", "shift_x": 0.15, "shift_y": -0.1},
    "orthographic and shift": {"type": "ORTHO", "ortho_scale": 5, "shift_x": 0.2},
    "clipping": {"clip_start": 3, "clip_end": 8, "lens": 80},
}
OUTPUTS = {
    "portrait": {"resolution_x": 32},
    "pixel aspect": {"pixel_aspect_y": 2},
    "percentage": {"resolution_percentage": 77},
    "region": {"use_border": True, "border_min_x": 0.31, "border_max_y": 0.7},
    "cropped region": {"use_border": True, "use_crop_to_border": True, "border_max_x": 0.66, "border_min_y": 0.2},
    "transparent film": {"film_transparent": True},
}


@pytest.mark.parametrize("name", CAMERAS)
def test_cameras(camera, like_cycles, name):
    stock.assign(camera.data, **CAMERAS[name])
    like_cycles(0.029)


@pytest.mark.parametrize("name", OUTPUTS)
def test_outputs(camera, scene, like_cycles, name):
    stock.assign(scene.render, **OUTPUTS[name])
    like_cycles(0.03)


def test_depth_of_field(camera, like_cycles):
    stock.assign(camera.data.dof, use_dof=True, focus_object=bpy.data.objects["Plane.001"], aperture_fstop=0.15)
    like_cycles(0.04, samples=128)


@pytest.mark.parametrize("fstop", [1.2, 0.3])
def test_samples_near_each_other_on_the_lens_share_their_fog(scene, like_cycles, fstop):
    stock.assign(scene.render, resolution_x=96, resolution_y=96)
    stock.assign(stock.camera((0, -4, 0)).data.dof, use_dof=True, focus_distance=2, aperture_fstop=fstop)
    stock.box((0, 1, 0), (6, 8, 6), stock.fog(0.15))
    for x, y in ((-0.25, -2), (0.6, 1)):
        stock.box((x, y, 0), (0.2, 0.1, 1), stock.matte((0.02,) * 3))
    stock.light("SPOT", 400, (0, 2, 2.5), (0, 0, -1), spot_size=0.7, spot_blend=0.05, shadow_soft_size=0)
    like_cycles(0.04, samples=256)


@pytest.mark.parametrize("by", ["object", "material", "collection"])
def test_holdouts(camera, scene, like_cycles, by):
    scene.render.film_transparent = True
    card = bpy.data.objects["Plane.001"]
    if by == "object":
        card.is_holdout = True
    elif by == "material":
        card.data.materials[0] = stock.material("ShaderNodeHoldout", "Surface")
    else:
        into_collection(card).holdout = True
    like_cycles(0.03)


def into_collection(obj):
    collection = bpy.data.collections.new("Apart")
    bpy.context.scene.collection.children.link(collection)
    bpy.context.scene.collection.objects.unlink(obj)
    collection.objects.link(obj)
    return bpy.context.view_layer.layer_collection.children[collection.name]


def test_a_view_layers_exclusions_and_override(camera, scene, like_cycles):
    into_collection(bpy.data.objects["Plane.002"]).exclude = True
    into_collection(bpy.data.objects["Plane"]).indirect_only = True
    scene.view_layers[0].material_override = stock.glow((1, 0.5, 0))
    scene.view_layers.new("Unused").use = False
    like_cycles(0.016)


def test_camera_markers(camera, scene, like_cycles):
    scene.timeline_markers.new("First", frame=1).camera = camera
    scene.timeline_markers.new("Second", frame=5).camera = stock.camera((1, 1, 0), (-0.2, 1, 0))
    scene.camera = camera
    scene.frame_current = 6
    like_cycles(0.022)


@pytest.mark.parametrize("unit", [0.01, 1000], ids=["centimetres", "kilometres"])
def test_scenes_of_any_size(scene, like_cycles, unit):
    props.courtyard(0.1 / unit)
    stock.light("SUN", 2, toward=(1, -0.3, -0.8))
    stock.light("SPOT", 900 * unit**2, (0, 0, 5), spot_size=1, color=(1, 0.5, 0.2))
    for obj in scene.objects:
        obj.location *= unit
        obj.scale *= unit if obj.type == "MESH" else 1
    stock.assign(scene.camera.data, clip_start=0.1 * unit, clip_end=1000 * unit)
    like_cycles(0.032, noisy=True)
