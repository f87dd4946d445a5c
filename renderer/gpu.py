"""The OpenGL context, with its programs and its scratch textures kept between frames."""

import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import Enum

import moderngl
import numpy as np

from ..scene.arrays import Floats
from ..scene.errors import FogbankError
from . import glsl
from .cache import Cache
from .context import create_context, is_software
from .handover import RARELY_RUN, handed_over
from .shader import Inputs, Shader

Size = tuple[int, int]
Texture = moderngl.Texture

TABLE_WIDTH = 1024  # as in common/table.glsl
_CLIP_DISTANCE_0 = 0x3000


class Blend(Enum):
    """The source factor, the destination factor, and the equations for colour and alpha."""

    ADD = (moderngl.ONE, moderngl.ONE, moderngl.FUNC_ADD, moderngl.FUNC_ADD)
    ADD_MIN_ALPHA = (moderngl.ONE, moderngl.ONE, moderngl.FUNC_ADD, moderngl.MIN)
    MAX = (moderngl.ONE, moderngl.ONE, moderngl.MAX, moderngl.MAX)
    MIN = (moderngl.ONE, moderngl.ONE, moderngl.MIN, moderngl.MIN)
    MULTIPLY = (moderngl.ZERO, moderngl.SRC_COLOR, moderngl.FUNC_ADD, moderngl.FUNC_ADD)
    MULTIPLY_MIN_ALPHA = (moderngl.ZERO, moderngl.SRC_COLOR, moderngl.FUNC_ADD, moderngl.MIN)
    OVER = (moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.FUNC_ADD, moderngl.FUNC_ADD)


class Depth(Enum):
    """The comparison, and whether depth is written."""

    NEAREST = ("<", True)
    NEARER = ("<", False)
    MARK = ("1", True)
    # For quads, which all lie just short of the far plane: only on surfaces, off them, or on what a quad marked.
    WHERE_DRAWN = (">", False)
    ERASE_DRAWN = (">", True)  # what it draws on no longer counts as a surface
    WHERE_EMPTY = ("<=", False)
    WHERE_MARKED = ("==", False)


class Gpu:
    def __init__(self) -> None:
        self.context = create_context()
        self.context.gc_mode = "auto"
        self.has_compute = self.context.version_code >= 430
        self.max_side: int = min(self.context.info["GL_MAX_TEXTURE_SIZE"], *self.context.info["GL_MAX_VIEWPORT_DIMS"])
        self.drawn_query = self.context.query(samples=True)  # one for all: moderngl never frees a query
        self.seconds: dict[str, float] = {}
        self._profiling = bool(os.environ.get("FOGBANK_PROFILE"))
        self._tiled = False
        self._shaders: Cache[Shader] = Cache(frames=200)
        self._quads: Cache[moderngl.VertexArray] = Cache(frames=200)
        self._textures: Cache[Texture] = Cache(frames=4)
        self._targets: Cache[moderngl.Framebuffer] = Cache(frames=4)

    def start_frame(self) -> None:
        """Frees what recent frames have not used."""
        self.seconds = {}
        for cache in (self._quads, self._shaders, self._targets, self._textures):
            cache.age()

    def shader(
        self,
        name: str,
        defines: glsl.Defines | None = None,
        snippets: glsl.Snippets | None = None,
        compute: bool = False,
    ) -> Shader:
        defines, snippets = defines or {}, snippets or {}

        def compile_it() -> Shader:
            if compute:
                return Shader(self.context.compute_shader(glsl.assemble(name, "COMPUTE", defines, snippets)))
            vertex, fragment = (glsl.assemble(name, stage, defines, snippets) for stage in ("VERTEX", "FRAGMENT"))
            program = self.context.program(vertex_shader=vertex, fragment_shader=fragment)
            return Shader(
                handed_over(self.context, program, vertex, fragment)
                if is_software(self.context) and name not in RARELY_RUN
                else program
            )

        return self._shaders.get((name, compute, *defines.items(), *snippets.items()), compile_it)

    def texture(self, name: str, size: Size, components: int = 4, dtype: str = "f4", smooth: bool = False) -> Texture:
        """A scratch texture, with whatever its last use left in it. The dtype "depth" gives a depth buffer."""

        def allocate() -> Texture:
            self.require_fits(size, name)
            if dtype == "depth":
                texture = self.context.depth_texture(size)
                texture.compare_func = ""
            else:
                texture = self.context.texture(size, components, dtype=dtype)
            if self.context.error == "GL_OUT_OF_MEMORY":
                raise MemoryError
            texture.filter = (moderngl.LINEAR,) * 2 if smooth else (moderngl.NEAREST,) * 2
            texture.repeat_x = texture.repeat_y = False
            return texture

        return self._textures.get((name, size, components, dtype), allocate)

    def require_fits(self, size: Size, what: str) -> None:
        if max(size) > self.max_side:
            raise FogbankError(
                f"This scene needs a texture of {size[0]} x {size[1]} for its {what}, and this device ends at "
                f"{self.max_side}. Lower the quality or the resolution."
            )

    def table(self, name: str, rows: Floats) -> Texture:
        """Rows of four numbers, for `table_row` in GLSL."""
        flat = np.ascontiguousarray(rows, np.float32).reshape(-1, 4)
        lines = len(flat) // TABLE_WIDTH + 1
        # Never a power of two: llvmpipe would compile every shader again for that case.
        texture = self.texture(name, (TABLE_WIDTH, 3 << (lines // 3).bit_length()))
        padded = np.zeros((lines * TABLE_WIDTH, 4), np.float32)
        padded[: len(flat)] = flat
        texture.write(padded, viewport=(0, 0, TABLE_WIDTH, lines))
        return texture

    def draw_into(
        self,
        colors: Sequence[Texture],
        depths: Texture | None = None,
        *,
        blend: Blend | None = None,
        depth: Depth | None = None,
        clear: tuple[float, ...] | None = None,
        area: tuple[int, int, int, int] | None = None,
        tiled: bool = False,
    ) -> None:
        """Sets the whole state for the draws that follow.

        `clear` clears the colours, and the depths if they are to be written. `tiled` is for common/tile.glsl.
        """
        context, target = self.context, self._target(colors, depths)
        target.depth_mask = bool(depth and depth.value[1])
        target.viewport = area or (0, 0, *target.size)
        target.use()
        if clear is not None:
            target.clear(color=(*clear, 0.0, 0.0, 0.0, 0.0)[:4])  # type: ignore[arg-type]
        context.enable_only((moderngl.BLEND if blend else 0) | (moderngl.DEPTH_TEST if depth else 0))
        if blend:
            context.blend_func, context.blend_equation = blend.value[:2], blend.value[2:]
        if depth:
            context.depth_func = depth.value[0]
        if tiled != self._tiled:
            self._tiled = tiled
            for plane in range(4):
                (context.enable_direct if tiled else context.disable_direct)(_CLIP_DISTANCE_0 + plane)

    def draw_quads(self, shader: Shader, inputs: Inputs, count: int = 1) -> None:
        shader.set(inputs)
        quad = self._quads.get(shader, lambda: self.context.vertex_array(shader.program, []))
        quad.render(moderngl.TRIANGLE_STRIP, vertices=4, instances=count)

    def dispatch(self, kernel: Shader, columns: int, rows: int) -> None:
        assert isinstance(kernel.program, moderngl.ComputeShader)
        kernel.program.run(columns, rows)
        self.context.memory_barrier()

    def read(self, texture: Texture, into: Floats | None = None) -> Floats:
        """(height, width, components) of a float32 texture, bottom row first."""
        pixels = np.empty((texture.height, texture.width, texture.components), np.float32) if into is None else into
        self._target([texture], None).read_into(pixels, components=texture.components, dtype="f4")
        return pixels

    def finish(self) -> None:
        """Waits for the device, which keeps each batch of work short enough for its watchdog."""
        self.context.finish()

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        """Adds to `seconds` where FOGBANK_PROFILE is set."""
        if not self._profiling:
            yield
            return
        self.finish()
        start, inner = time.perf_counter(), sum(self.seconds.values())
        yield
        self.finish()
        inner = sum(self.seconds.values()) - inner
        self.seconds[stage] = self.seconds.get(stage, 0.0) + time.perf_counter() - start - inner

    def _target(self, colors: Sequence[Texture], depths: Texture | None) -> moderngl.Framebuffer:
        # A framebuffer keeps its textures alive, so their ids stay theirs.
        key = (*map(id, colors), id(depths))
        return self._targets.get(key, lambda: self.context.framebuffer(list(colors), depths))
