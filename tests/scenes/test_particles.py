import pytest

from support import props, stock


@pytest.fixture
def emitter(scene):
    stock.camera((0, -7, 0))
    emitter = props.add("plane", stock.glow((0, 0, 1)), size=2, location=(-1.5, 0, 0), rotation=(0.3, 1.4, 0))
    emitter.scale = (1.5, 1.5, 1.5)
    emitter.modifiers.new("Particles", "PARTICLE_SYSTEM")
    return emitter


@pytest.mark.parametrize(
    "shape",
    [
        {"shape": -0.6},
        {"child_type": "INTERPOLATED", "rendered_child_count": 2, "kink": "WAVE", "kink_amplitude": 0.15},
        {"tip_radius": 0.7, "use_close_tip": False, "child_type": "SIMPLE", "rendered_child_count": 1},
    ],
    ids=["parents", "wavy children", "blunt children"],
)
def test_hair_takes_its_colour_from_the_emitters_uvs(scene, emitter, like_cycles, shape):
    material = stock.glow()
    uv = props.node(material.node_tree, "ShaderNodeTexCoord").outputs["UV"]
    props.plug(props.shader(material).inputs["Color"], uv)
    emitter.data.materials.append(material)
    emitter.show_instancer_for_render = "child_type" not in shape
    settings = emitter.particle_systems[0].settings
    stock.assign(settings, type="HAIR", count=7, hair_length=2, radius_scale=0.25, material=2, render_step=5, **shape)
    like_cycles(0.115, samples=64, engine="fogbank:FROXEL:HIGH")  # nearly every pixel is on an edge


@pytest.mark.parametrize("fill", ["surface", "fog"])
@pytest.mark.parametrize("outputs", [("Age", "Lifetime", "Index"), ("Random", "Size", "Location")], ids=" ".join)
def test_particle_info(scene, emitter, like_cycles, outputs, fill):
    material = stock.material("ShaderNodeEmission", "Surface" if fill == "surface" else "Volume", strength=0.1)
    info = props.node(material.node_tree, "ShaderNodeParticleInfo").outputs
    color = props.node(material.node_tree, "ShaderNodeCombineXYZ", dict(enumerate(info[name] for name in outputs)))
    positive = props.node(material.node_tree, "ShaderNodeVectorMath", {0: color.outputs[0]}, operation="ABSOLUTE")
    props.plug(props.shader(material).inputs["Color"], positive.outputs[0])
    emitter.show_instancer_for_render = scene.use_gravity = False
    ball = props.add("ico_sphere", material, location=(0, -20, 0))
    settings = stock.assign(emitter.particle_systems[0].settings, render_type="OBJECT", instance_object=ball)
    stock.assign(settings, count=8, frame_end=8, lifetime=20, lifetime_random=0.5, normal_factor=8)
    stock.assign(settings, particle_size=0.8, size_random=0.5, use_rotations=True)
    for frame in range(1, 11):
        scene.frame_set(frame)
    like_cycles(0.022, samples=64)
