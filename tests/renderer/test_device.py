"""What keeps the renderer right on graphics cards: bounded draws, checked inputs, limits, and memory."""

import gc
import weakref
from dataclasses import replace

import moderngl
import numpy as np
import pytest

from fogbank.renderer.device import drawing, textures
from fogbank.renderer.device.programs import Binding, CompileError
from fogbank.renderer.lighting.environment import WORLD
from fogbank.renderer.pipeline.history import BOUNDS
from fogbank.scene import Scene
from fogbank.scene.errors import FogbankError
from fogbank.scene.fog import Blend, FogShader, HeightLayer, Noise, Profile, Shape
from fogbank.scene.frame import COMBINED
from fogbank.scene.geometry import Instances, Mesh, Model
from fogbank.scene.lamps import LampKind
from fogbank.scene.materials import (
    MAX_ATTRIBUTES,
    MAX_IMAGES,
    MAX_VALUES,
    Image,
    Material,
    Medium,
    Program,
    Sampler,
    Sky,
    VoxelGrid,
)
from fogbank.scene.settings import PRESETS, Mode, Settings
from support.batches import limit_batches
from support.built import lamp, passes, place, view, volume

LOW = Settings(quality=PRESETS["LOW"])
CLAY = Program(
    "Surface node_surface(Shading at) {"
    " return Surface(vec3(0.5), vec3(0), 0.0, 1.0, at.normal, vec3(0), vec3(0), 0.0,"
    " vec3(0), vec3(0), 1.0, 0.0, 0.0, 0.0, 1.0); }"
)


@pytest.fixture
def device(in_process):
    return in_process[0]._device


def confetti(mode):
    """Three instances of 3,000 triangles in fog, under every kind of light."""
    corners = np.random.default_rng(0).uniform(-1, 1, (3000, 1, 3)) + 0.1 * np.eye(3)
    mesh = Mesh(corners.reshape(-1, 3).astype(np.float32), np.arange(9000), np.arange(9000).reshape(-1, 3))
    return Scene(
        replace(LOW, mode=mode),
        models=(Model("confetti", ("clay",), Instances.at(*(place((x, 0, -5)) for x in (-2, 0, 2)))),),
        volumes=(volume(place((0, 0, -5), (3, 2, 2)), 0.2, Shape.CYLINDER),),
        lamps=(lamp(LampKind.SUN, place(tilt=1)), lamp(LampKind.POINT, place((1, 1, -3)))),
        sky=Sky((0.2, 0.2, 0.2)),
        materials={"clay": Material("Clay", CLAY)},
        meshes={"confetti": mesh},
    )


@pytest.mark.parametrize("mode", Mode, ids=lambda mode: mode.name)
def test_long_draws_are_cut_up_and_give_the_same_picture(in_process, monkeypatch, mode):
    renderer, reports = in_process
    whole = renderer.render(confetti(mode), view(side=96), (COMBINED,)).passes[COMBINED]
    triangles, render = [], moderngl.VertexArray.render

    def counted(array, primitive, vertices=-1, first=0, instances=-1):
        triangles.append(vertices // 3 * instances if primitive == moderngl.TRIANGLES else 0)
        render(array, primitive, vertices, first, instances)

    monkeypatch.setattr(moderngl.VertexArray, "render", counted)
    limit_batches(monkeypatch, 4000)
    reports.clear()
    in_pieces = renderer.render(confetti(mode), view(side=96), (COMBINED,)).passes[COMBINED]
    assert (in_pieces == whole).all()
    assert 1000 < max(triangles) <= 4000 // drawing.TRIANGLE_WORK
    assert len(reports) >= sum(triangles) / max(triangles)
    assert reports == sorted(reports) and reports[-1] == 1


def test_a_quad_over_a_large_target_is_drawn_in_bands(device, in_process, monkeypatch):
    pixels = np.random.default_rng(0).random((1, 1, 4), np.float32)
    inputs, target = dict.fromkeys(("coarse", "coarse_depth"), device.upload(pixels)), device.texture((100, 100))
    limit_batches(monkeypatch, 1000)
    device.start_frame()
    in_process[1].clear()
    device.target([target]).draw(BOUNDS, inputs)
    assert len(in_process[1]) >= 9
    assert np.isfinite(device.read(target)).all()


def test_a_texture_that_is_dropped_in_a_cycle_can_be_used_again(device):
    cycle = [device.upload(np.zeros((5, 7, 4), np.float32))]
    cycle.append(cycle)
    del cycle
    gc.collect()
    assert device.read(device.upload(np.ones((5, 7, 4), np.float32))).all()


def test_an_unknown_or_missing_input_is_an_error(device):
    texture = device.upload(np.zeros((3, 3, 4), np.float32))
    target = device.target([device.texture((3, 3)) for _ in range(3)])
    with pytest.raises(KeyError, match=r"lacks.*coarse_depth"):
        target.draw(BOUNDS, {"coarse": texture})
    with pytest.raises(KeyError, match=r"does not declare.*course"):
        target.draw(BOUNDS, {"coarse": texture, "coarse_depth": texture, "course": texture})


def test_a_program_past_opengl_41s_limits_is_an_error(device):
    names = [f"image{index}" for index in range(17)]
    lookups = " + ".join(f"texture({name}, at.position.xy).rgb" for name in names)
    source = f"uniform sampler2D {', '.join(names)};\nvec3 node_world(Shading at) {{ return {lookups}; }}"
    with pytest.raises(CompileError, match="17 samplers"):
        device.shader(WORLD, Binding(snippets={"nodes": source}))


@pytest.mark.parametrize("mode", Mode, ids=lambda mode: mode.name)
def test_the_largest_node_tree_fits_those_limits(renderer, mode):
    """All of its images, grids and values, with every setting of a tagged volume."""
    terms = [f"textureLod(node_image{index}, at.local.xy, 0.0).r" for index in range(MAX_IMAGES)]
    terms += [f"at.attributes[{index}].r" for index in range(MAX_ATTRIBUTES)]
    terms += [f"node_values[{MAX_VALUES - 1}].x", "at.object_to_world[0].x * 0.0"]
    source = "".join(f"uniform sampler2D node_image{index};\n" for index in range(MAX_IMAGES))
    source += f"uniform vec4 node_values[{MAX_VALUES}];\n"
    density = f"{' * '.join(terms[:-1])} + {terms[-1]}"
    source += f"Medium node_volume(Shading at) {{ return Medium(vec3({density}), vec3(0), vec3(0), 0.0); }}"
    names = tuple("abcd"[:MAX_ATTRIBUTES])
    program = Program(source, np.ones((MAX_VALUES, 4), np.float32), (Sampler("white"),) * MAX_IMAGES, names)
    looks = {"noise": Noise(), "edge_fade": 0.1, "height_falloff": 0.1, "profile": Profile.SPHERICAL}
    fog = volume(
        place((0, 0, -4)),
        1,
        program=program,
        grids=dict.fromkeys(names, "ones"),
        blend=Blend.TRANSLUCENT,
        opacity=0.9,
        **looks,
    )
    scene = Scene(
        replace(LOW, mode=mode),
        volumes=(fog, volume(place((0, 0, -4)), -0.01)),
        layers=(HeightLayer("Haze", Medium((1e-6,) * 3, (0, 0, 0)), falloff=-0.0),) * 48,
        images={"white": Image(np.ones((3, 3, 4), np.float32))},
        grids={"ones": VoxelGrid(np.ones((3, 3, 3, 1), np.float32), place((0.5, 0.5, 0.5), (0.2, 0.2, 0.2)))},
        lamps=(lamp(LampKind.POINT, place((2, 0, -4))),),
    )
    scene = replace(scene, settings=replace(scene.settings, sky_affect=0.0))
    transmittance = passes(renderer, scene, view())[1]
    assert transmittance[0, 0] == pytest.approx(1, abs=0.01)
    assert (transmittance[8, 8] < 0.9).all() == (mode is not Mode.ANALYTIC)


@pytest.mark.parametrize("mode", [Mode.FROXEL, Mode.BACKFACE], ids=lambda mode: mode.name)
def test_a_fog_shaders_nan_is_no_fog(renderer, mode):
    shader = FogShader("Bad", "void fog() { DENSITY = UVW.x < 0.5 ? uintBitsToFloat(0x7fc00000u) : 1.0; }")
    scene = Scene(replace(LOW, mode=mode), volumes=(volume(place((0, 0, -4), (9, 9, 1)), 1, shader=shader),))
    transmittance = passes(renderer, scene, view())[1]
    assert transmittance[8, 2] == pytest.approx(1) and (transmittance[8, 13] < 0.2).all()


def test_a_texture_goes_to_another_only_once_its_owner_drops_it(device):
    first, second = device.texture((7, 5)), device.texture((7, 5))
    raw = first.raw
    assert second.raw is not raw
    del first
    assert device.texture((7, 5)).raw is raw


@pytest.mark.parametrize(
    ("quality", "side", "setting"),
    [
        ({"shadow_size": 4096}, 16, "Shadow Size"),
        ({"grid_size": 400, "slices": 128}, 400, "Grid Size"),
        ({"grid_size": 8}, 1000, "resolution"),
    ],
)
def test_running_out_of_video_memory_names_the_setting_to_lower(
    in_process, device, monkeypatch, quality, side, setting
):
    """This driver has no memory of its own to run out of, so the test gives it 60 MB."""
    renderer, _ = in_process
    for _ in range(6):  # until nothing is kept
        renderer.render(Scene(), view(), (COMBINED,))
    made, texture, depth_texture = [0], device.context.texture, device.context.depth_texture

    def counting(make):
        def allocate(size, components=1, *arguments, **options):
            made[0] += size[0] * size[1] * components * 4
            return make(size, components, *arguments, **options) if make is texture else make(size)

        return allocate

    scene = confetti(Mode.FROXEL)
    scene = replace(scene, settings=replace(LOW, quality=replace(LOW.quality, grid_grows=False, **quality)))
    with monkeypatch.context() as patch:
        patch.setattr(device.context, "texture", counting(texture))
        patch.setattr(device.context, "depth_texture", counting(depth_texture))
        patch.setattr(
            moderngl.Context, "error", property(lambda _: "GL_OUT_OF_MEMORY" if made[0] > 60e6 else "GL_NO_ERROR")
        )
        with pytest.raises(FogbankError, match=f"out of memory.*{setting}"):
            renderer.render(scene, view(side=side), (COMBINED,))
    assert renderer.render(confetti(Mode.FROXEL), view(), (COMBINED,)).passes[COMBINED].max() > 0.1


def test_textures_of_a_new_size_take_the_memory_of_the_last_frames(device, monkeypatch):
    monkeypatch.setattr(textures, "_IDLE_BYTES", 16 * 30 * 30)
    for _ in range(textures._IDLE_FRAMES + 1):  # frees what other tests left
        device.start_frame()
    old = [device.texture((30, 30)) for _ in range(3)]
    for texture in old:
        device.target([texture], clear=(0,))
    alive = [weakref.ref(texture.raw) for texture in old]
    del old, texture
    device.start_frame()
    device.target([device.texture((30, 29))], clear=(0,))
    assert sum(ref() is not None for ref in alive) == 2
    device.target([device.texture((90, 90))], clear=(0,))
    assert sum(ref() is not None for ref in alive) == 1
