"""Shows many materials as glowing tiles: in one Cycles render, and by running their compiled programs."""

import math
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import bpy
import moderngl
import numpy as np
import pytest
from mathutils import Matrix

from fogbank.renderer.device import glsl

from . import stock

SIDE = 12  # pixels along a tile, which is 2 units wide
OBJECT_COLOR = 0.2, 0.4, 0.9, 0.7
_ACROSS = 16
# Tiles face the camera, but are turned and scaled so that the spaces differ.
_SHAPE = Matrix.Rotation(math.pi / 2, 4, "Z") @ Matrix.Diagonal((2, 0.5, 1.5, 1))
_CORNERS = [(-0.5, -2, 0.2), (0.5, -2, 0.2), (0.5, 2, 0.2), (-0.5, 2, 0.2)]

_VERTEX = """#version 410 core
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0); }"""
_FRAGMENT = f"""
uniform mat4 placement;
out vec4 result;
void main() {{
  Shading at;
  at.position = placement[3].xyz + vec3(gl_FragCoord.xy * 2.0 / {SIDE}.0 - 1.0, 0.3);
  at.local = (inverse(placement) * vec4(at.position, 1.0)).xyz;
  at.generated = vec3(at.local.xy / vec2(1.0, 4.0) + 0.5, 0.5);
  at.normal = at.true_normal = at.incoming = vec3(0.0, 0.0, 1.0);
  at.backfacing = false;
  at.camera_ray = true;
  at.object_to_world = placement;
  at.object_color = vec4{OBJECT_COLOR};
  at.object_random = 0.0;
  at.object_index = 3.0;
  vec4 uv = vec4(at.generated.xy, 0.0, 1.0);
  at.attributes = vec4[4](uv, uv, uv, uv);
  result = vec4(node_surface(at).emission, 1.0);
}}"""


def placement(index):
    row, column = divmod(index, _ACROSS)
    return Matrix.Translation((2 * column + 1 - _ACROSS, 2 * row - 3, 0)) @ _SHAPE


def cycles_tiles(materials):
    """(materials, SIDE, SIDE, 3), at the pixels' centres."""
    scene = bpy.context.scene
    rows = math.ceil(len(materials) / _ACROSS)
    for index, material in enumerate(materials):
        mesh = bpy.data.meshes.new("Tile")
        mesh.from_pydata(_CORNERS, [], [(0, 1, 2, 3)])
        mesh.uv_layers.new()
        mesh.materials.append(material)
        tile = stock.assign(bpy.data.objects.new("Tile", mesh), color=OBJECT_COLOR, pass_index=3)
        tile.matrix_world = placement(index)
        scene.collection.objects.link(tile)
    stock.camera((0, rows - 4, 2), (0, 0, -1), type="ORTHO", ortho_scale=2 * _ACROSS, sensor_fit="HORIZONTAL")
    scene.camera.rotation_euler = 0, 0, 0
    scene.render.resolution_x, scene.render.resolution_y = _ACROSS * SIDE, rows * SIDE
    stock.use_engine("cycles", samples=1)
    stock.assign(scene.cycles, pixel_filter_type="BLACKMAN_HARRIS", filter_width=0.01)
    tiles = stock.render()[..., :3].reshape(rows, SIDE, _ACROSS, SIDE, 3).swapaxes(1, 2)
    return tiles.reshape(-1, SIDE, SIDE, 3)[: len(materials)]


def expanded(program, ending=""):
    """A whole fragment shader around a Program."""
    return glsl.assemble("common/shading.glsl", "FRAGMENT", {}, {}).text + _expand(program.source, set()) + ending


def assert_valid_glsl(programs):
    if not shutil.which("glslangValidator"):
        pytest.skip("needs glslangValidator")
    with tempfile.TemporaryDirectory() as folder:
        for index, program in enumerate(programs):
            Path(folder, f"{index}.frag").write_text(expanded(program, "void main() {}"))
        result = subprocess.run(
            ["glslangValidator", *Path(folder).iterdir()], capture_output=True, text=True, timeout=60
        )
    assert result.returncode == 0, [line for line in result.stdout.splitlines() if "ERROR" in line]


def _expand(source, included):
    lines = []
    for line in source.splitlines():
        if not line.startswith("#include"):
            lines.append(line)
        elif line not in included:
            included.add(line)
            lines.append(_expand(glsl.read(line.split('"')[1]), included))
    return "\n".join(lines) + "\n"


@cache
def _context():
    return moderngl.create_standalone_context(require=410, backend="egl")


@cache
def _shader(fragment):
    return _context().program(_VERTEX, fragment)


def compiled_tile(program, images, index):
    """(SIDE, SIDE, 3): the emission that a surface's Program gives on this tile."""
    context = _context()
    with context:
        shader = _shader(expanded(program, _FRAGMENT))
        inputs = {"placement": np.array(placement(index), "f").T.copy(), "node_values": program.values}
        for name, values in inputs.items():
            if uniform := shader.get(name, None):
                uniform.write(values.tobytes()[: uniform.array_length * uniform.element_size])
        for unit, sampler in enumerate(program.samplers):
            _texture(context, images[sampler.image], sampler).use(unit)
            if uniform := shader.get(f"node_image{unit}", None):
                uniform.value = unit
        target = context.simple_framebuffer((SIDE, SIDE), dtype="f4")
        target.use()
        context.vertex_array(shader, []).render(vertices=3)
        return np.frombuffer(target.read(dtype="f4"), "f").reshape(SIDE, SIDE, 3)


def _texture(context, image, sampler):
    pixels = image.pixels
    dtype, srgb8_alpha8 = "f1" if pixels.dtype == np.uint8 else "f4", 0x8C43
    texture = context.texture(
        pixels.shape[1::-1], 4, pixels, dtype=dtype, internal_format=srgb8_alpha8 * image.srgb or None
    )
    texture.repeat_x = texture.repeat_y = sampler.repeat
    texture.filter = (moderngl.LINEAR if sampler.smooth else moderngl.NEAREST,) * 2
    return texture
