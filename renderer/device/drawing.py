"""The device and its render targets: every draw, cut into pieces that no watchdog minds."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any, cast

import moderngl
import numpy as np

from ...scene.arrays import Floats
from ...scene.errors import DeviceLost
from .batches import UNWATCHED_ROOM, Batches, Result, Speed
from .cache import Cache
from .context import create_context, describe, is_software
from .programs import Binding, CompileError, Inputs, KernelError, Program, Shader, Units, bind, vocabulary
from .records import Record, Rows, Words
from .software import table_height
from .state import Blend, Depth, Faces
from .textures import ASSETS, RESOLUTION, Size, Texture, TexturePool

Area = tuple[int, int, int, int]  # left, bottom, width, height
Buffer = moderngl.Buffer
VertexArray = moderngl.VertexArray

TRIANGLE_WORK = 2  # in fragments
TILE_PLANES = 4  # that device/tile.glsl clips at
_TABLE_WIDTH = 1024  # as in device/table.glsl
_TABLE_STEP = 64  # rows: a short table is uploaded up to the next multiple
_WORD_TABLE_WIDTH = 4096  # as in device/words.glsl
KERNEL_TILE = 16, 4  # as in device/kernel.glsl
_CLIP_DISTANCE_0 = 0x3000
_STAMPS = 2**24  # float32 counts exactly this far
_UNTIMED = nullcontext()

STAMP = Program("device/stamp.glsl", few_fragments=True)


class Device:
    def __init__(self, report: Callable[[float], None], compiling: Callable[[int], None] = lambda count: None) -> None:
        """`report` gets the progress between draws, and may raise to abandon the frame.

        `compiling` gets the number of each program that the frame compiles, and 0 when the driver is done with it.
        """
        self.context = create_context()
        self.context.gc_mode = "auto"
        self.card, self.is_software = describe(self.context), is_software(self.context)
        self.is_mesa = "Mesa" in self.context.info["GL_VERSION"]
        self.has_compute = self.context.version_code >= 430
        self.splat_kernels = self.has_compute and _prefers_kernels(self.is_software)
        self.max_side: int = min(self.context.info["GL_MAX_TEXTURE_SIZE"], *self.context.info["GL_MAX_VIEWPORT_DIMS"])
        self.textures = TexturePool(self.context, self.max_side, self._forget_framebuffers)
        self.batches, self._units = Batches(), Units(self.context)
        self.query = Query(self.context, self._wait)  # one for all: moderngl never frees a query
        self.seconds: dict[str, float] = {}
        self._profiling, self._strict = (bool(os.environ.get(name)) for name in ("FOGBANK_PROFILE", "FOGBANK_STRICT"))
        self._report, self._compiling, self._progress = report, compiling, 0.0
        self.compiled = 0  # programs, in this frame
        self._place: object = None
        self._state: object = None
        self._clip_planes = 0
        # A dead device's reads give zeros, or what an earlier read left. So each proof has a number of its own.
        self.stamp, self._is_proven = 1, False
        self._shaders: Cache[Shader] = Cache(frames=200)
        self._variants: Cache[tuple[tuple[str, int], ...]] = Cache(frames=200)
        self._quads: Cache[VertexArray] = Cache(frames=200)
        self._framebuffers: Cache[moderngl.Framebuffer] = Cache(frames=4)

    def start_frame(self, is_rough: bool = False, is_live: bool = True) -> None:
        """Frees what recent frames have not used. A live frame is a viewport's, which must be quick to cancel."""
        self.seconds, self._progress, self._place, self._state = {}, 0.0, None, None
        self.compiled, self._is_proven = 0, False
        self.batches.start_frame(UNWATCHED_ROOM if self.is_software and not (is_live or is_rough) else 1)
        self._units.forget()
        for cache in (self._variants, self._quads, self._shaders):
            cache.age(is_rough)
        self._framebuffers.age()
        self.textures.age()

    def shader(self, program: Program, binding: Binding) -> Shader:
        """The variant for these defines and snippets, compiled if it is new."""
        snippets = tuple(binding.snippets.items())

        def variant() -> tuple[tuple[str, int], ...]:
            known = vocabulary(program, snippets)
            return tuple(each for each in sorted(binding.defines.items()) if each[1] and each[0] in known)

        source = program.path, program.compute, snippets
        defines = self._variants.get((source, *binding.defines.items()), variant)
        return self._shaders.get(
            (source, defines), lambda: self._compile(program, Binding({}, dict(defines), binding.snippets))
        )

    def _compile(self, program: Program, variant: Binding) -> Shader:
        self._report(self._progress)
        self.compiled, self.batches.has_compiled = self.compiled + 1, True
        self._compiling(self.compiled)
        try:
            return Shader(self.context, program, variant, self.is_software, self._strict, self._units)
        except CompileError as error:
            if self._strict or not program.compute:
                raise
            self.has_compute = self.splat_kernels = False
            raise KernelError(str(error)) from error

    def texture(
        self, size: Size, components: int = 4, dtype: str = "f4", smooth: bool = False, cure: str = RESOLUTION
    ) -> Texture:
        """Its content is undefined. The dtype "depth" gives a depth buffer. One of "u4" cannot be cleared."""
        texture = self.textures.take(size, 1 if dtype == "depth" else components, dtype, smooth, cure)
        if self._strict and dtype not in ("depth", "u4"):
            self.target([texture], clear=(np.nan,) * 4)
        return texture

    def black(self, size: Size) -> Texture:
        texture = self.textures.take(size, 4, "f4", False, RESOLUTION)
        self.target([texture], clear=(0,))
        return texture

    def upload(self, pixels: np.ndarray, smooth: bool = False) -> Texture:
        """Of (height, width, components). Unsigned words stay so, and all else becomes floats."""
        dtype = "u4" if pixels.dtype == np.uint32 else "f4"
        texture = self.textures.take((pixels.shape[1], pixels.shape[0]), pixels.shape[2], dtype, smooth, RESOLUTION)
        texture.raw.write(np.ascontiguousarray(pixels, dtype))
        return texture

    def table(self, numbers: Floats) -> Texture:
        """In rows of four, for `table_row` in GLSL."""
        lines = numbers.size // (4 * _TABLE_WIDTH) + 1
        texture = self.textures.take((_TABLE_WIDTH, table_height(lines)), 4, "f4", False, ASSETS)
        width = min((numbers.size // (4 * _TABLE_STEP) + 1) * _TABLE_STEP, _TABLE_WIDTH)
        padded = np.zeros(lines * width * 4, np.float32)
        padded[: numbers.size] = numbers.ravel()
        assert isinstance(texture.raw, moderngl.Texture)
        texture.raw.write(padded, viewport=(0, 0, width, lines))
        return texture

    def word_table(self, rows: int) -> Texture:
        """For `word_row` in GLSL, with room for so many rows of four 32-bit words."""
        lines = rows // _WORD_TABLE_WIDTH + 1
        return self.textures.take((_WORD_TABLE_WIDTH, lines + 2 | 1), 4, "u4", False, ASSETS)

    def write_words(self, table: Texture, rows: Words, first: int = 0) -> Texture:
        assert isinstance(table.raw, moderngl.Texture)
        while len(rows):  # the rest of a line, then whole ones, then the start of one
            line, column = divmod(first, _WORD_TABLE_WIDTH)
            width = min(len(rows), _WORD_TABLE_WIDTH - column)
            lines = len(rows) // width if width == _WORD_TABLE_WIDTH else 1
            table.raw.write(np.ascontiguousarray(rows[: width * lines]), viewport=(column, line, width, lines))
            rows, first = rows[width * lines :], first + width * lines
        return table

    def records(self, record: Record, rows: Rows) -> Inputs:
        return {f"{record.name}_table": self.table(np.ascontiguousarray(rows).view(np.float64))}

    def buffer(self, data: np.ndarray) -> Buffer:
        return self.textures.allocated(lambda: self.context.buffer(data), data.nbytes, ASSETS)

    def target(
        self,
        colors: Sequence[Texture],
        depths: Texture | None = None,
        *,
        blend: Blend | None = None,
        depth: Depth | None = None,
        clear: tuple[float, ...] | None = None,
        area: Area | None = None,
        clip_planes: int = 0,
    ) -> "Target":
        """`clear` clears the area's colours, and its depths if they are to be written."""
        framebuffer = self._framebuffer(colors, depths)
        whole = 0, 0, *framebuffer.size
        target = Target(self, (*colors, depths), framebuffer, blend, depth, area or whole, clip_planes)
        if clear is not None:
            self.activate(target)
            red, green, blue, alpha = (*clear, 0.0, 0.0, 0.0, 0.0)[:4]
            self.batches.call(framebuffer.clear, red, green, blue, alpha, 1.0, area)
        return target

    def activate(self, target: "Target") -> None:
        """Sets only what differs, since every call into the driver costs the host."""
        context, blend, depth, faces = self.context, target.blend, target.depth, target.faces
        if (place := (id(target.framebuffer), depth, target.area)) != self._place:
            self._place = place
            target.framebuffer.depth_mask = bool(depth and depth.value[1])
            target.framebuffer.viewport = target.area
            target.framebuffer.use()
        if (state := (blend, depth, faces)) != self._state:
            self._state = state
            flags = (moderngl.BLEND, blend), (moderngl.DEPTH_TEST, depth), (moderngl.CULL_FACE, faces.value)
            context.enable_only(sum(flag for flag, is_on in flags if is_on))
            if faces.value:
                context.cull_face = faces.value
            if blend:
                context.blend_func, context.blend_equation = blend.value[:2], blend.value[2:]
            if depth:
                context.depth_func = depth.value[0]
        if (count := target.clip_planes) != self._clip_planes:
            self._clip_planes = count
            for plane in range(TILE_PLANES):
                (context.enable_direct if plane < count else context.disable_direct)(_CLIP_DISTANCE_0 + plane)

    def quad(self, shader: Shader) -> VertexArray:
        return self._quads.get(shader, lambda: self.context.vertex_array(shader.compiled, []))

    def dispatch(
        self, program: Program, area: Area, *parts: Binding | Inputs, layers: int = 1, cost: float = 1
    ) -> None:
        """One invocation for each texel of the area in each layer, and more to fill the tiles at its far edges."""
        binding, (left, bottom, width, height) = bind(*parts), area
        kernel, (across, up) = self.shader(program, binding), KERNEL_TILE
        assert isinstance(kernel.compiled, moderngl.ComputeShader)
        rows = max(int(kernel.speed.work / (width * cost)) // up, 1) * up
        for first in range(0, height, rows):
            band = min(rows, height - first)
            self.spend(kernel, width * band * cost)
            kernel.use({**binding.inputs, "first_texel": (left, bottom + first)})
            self.batches.call(kernel.compiled.run, -(-width // across), -(-band // up), layers)
        self.context.memory_barrier()

    def read(self, texture: Texture, into: Floats | None = None, corner: Size = (0, 0)) -> Floats:
        """(height, width, components) of a float32 texture, bottom row first."""
        pixels = np.empty((*texture.size[::-1], texture.raw.components), np.float32) if into is None else into
        height, width, components = pixels.shape
        framebuffer = self._framebuffer([texture], None)
        self._wait(lambda: framebuffer.read_into(pixels, (*corner, width, height), components, dtype="f4"))
        self._is_proven = False
        return pixels

    def read_values(self, texture: Texture, into: Floats) -> Floats:
        """The same, for numbers that no choice of a program depends on."""
        return self.read(texture, into)

    def check_stamp(self, found: float) -> None:
        """Of `stamp`, drawn and then read. A lost context stays lost, so this vouches for all reads before it."""
        self._is_proven, self.stamp = found == self.stamp, self.stamp % _STAMPS + 1
        if not self._is_proven:
            raise DeviceLost(
                f"The graphics device ({self.card.name}) did not draw the picture, also in a new render process. "
                "Its driver was reset or has failed. Lower the quality, update the driver, or restart the machine"
            )

    def prove(self) -> None:
        """Raises DeviceLost unless all that was read so far was really drawn. Free if the last read had a stamp."""
        if not self._is_proven:
            texel = self.texture((1, 1))
            self.target([texel]).draw(STAMP, {"stamp": float(self.stamp)})
            self.check_stamp(float(self.read(texel)[0, 0, 0]))

    def spend(self, shader: Shader, work: float) -> None:
        """Before a draw of that much."""
        if not self.batches.has_room(shader.speed, work):
            self.finish()
            self._report(self._progress)
        self.batches.add(shader.speed, work)

    def checkpoint(self, progress: float | None = None) -> None:
        """Reports. The device is at most a batch behind."""
        self._progress = self._progress if progress is None else progress
        self._report(self._progress)

    def finish(self) -> None:
        self._wait(self.context.finish)

    def _wait(self, call: Callable[[], Result]) -> Result:
        # A card's driver may go on compiling in a thread of its own. A software driver has done so in the first draw.
        has_compiled = self.batches.has_compiled
        if has_compiled and self.is_software:
            self._compiling(0)
        result = self.batches.wait(call)
        if has_compiled and not self.is_software:
            self._compiling(0)
        self.textures.check_memory()
        return result

    def timed(self, name: str) -> AbstractContextManager[None]:
        """Adds to `seconds` where FOGBANK_PROFILE is set."""
        return self._timed(name) if self._profiling else _UNTIMED

    @contextmanager
    def _timed(self, name: str) -> Iterator[None]:
        self.finish()
        start, inner = time.perf_counter(), sum(self.seconds.values())
        yield
        self.finish()
        inner = sum(self.seconds.values()) - inner
        self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start - inner

    def _forget_framebuffers(self, raw: moderngl.Texture) -> None:
        self._framebuffers.discard(lambda each: raw in (*each.color_attachments, each.depth_attachment))
        self._place = None  # a new framebuffer may get the id of one of those
        self._units.forget()

    def _framebuffer(self, colors: Sequence[Texture], depths: Texture | None) -> moderngl.Framebuffer:
        # A framebuffer keeps its textures alive, so their ids stay theirs.
        raws, raw_depths = [each.raw for each in colors], cast(moderngl.Texture, depths.raw) if depths else None
        return self._framebuffers.get(
            (*map(id, raws), id(raw_depths)), lambda: self.context.framebuffer(raws, raw_depths)
        )


@dataclass(eq=False)  # not frozen, which would make it five times as slow to create
class Target:
    """Textures and the whole state for drawing into them. No draw is more than a batch."""

    device: Device
    textures: tuple[Texture | None, ...]
    framebuffer: moderngl.Framebuffer
    blend: Blend | None
    depth: Depth | None
    area: Area
    clip_planes: int  # of gl_ClipDistance
    faces: Faces = Faces.BOTH

    def draw(
        self,
        program: Program,
        *parts: Binding | Inputs,
        instances: range = range(1),
        pixels: Floats | None = None,
        cost: float = 1,
    ) -> None:
        """Quads that cover so many `pixels` each, by default the whole area. `cost` counts a shader's long loops."""
        binding, device = bind(*parts), self.device
        shader = device.shader(program, binding)
        quad = device.quad(shader)
        shader.use(binding.inputs)
        device.activate(self)
        fragments = cost * (self.area[2] * self.area[3] if pixels is None else pixels)
        for first, count, work in _runs(instances, fragments, shader.speed):
            shader.start_at(first)
            self._render(shader, quad, (moderngl.TRIANGLE_STRIP, 4, 0, count), work, cost)

    def draw_triangles(
        self, shader: Shader, vertices: VertexArray, triangles: range, instances: range, pixels: Floats | float = 0
    ) -> None:
        """With the inputs that the shader has just been given. Each instance covers so many `pixels`."""
        self.device.activate(self)
        for first, count, work in _runs(instances, TRIANGLE_WORK * len(triangles) + pixels, shader.speed):
            shader.start_at(first)
            # Only a single instance is too much. Triangles keep their order, which decides between equal depths.
            step = len(triangles) if count > 1 else max(int(len(triangles) * shader.speed.work / max(work, 1)), 1)
            for start in triangles[:: step or 1]:
                length = min(step, triangles.stop - start)
                piece = moderngl.TRIANGLES, 3 * length, 3 * start, count
                self._render(shader, vertices, piece, work * length / len(triangles), 1)

    def _render(
        self, shader: Shader, vertices: VertexArray, piece: tuple[int, int, int, int], work: float, cost: float
    ) -> None:
        """In bands, if it is more than a batch."""
        if work <= shader.speed.work:
            self.device.spend(shader, work)
            self.device.batches.call(vertices.render, *piece)
            return
        left, bottom, width, height = self.area
        rows = max(int(shader.speed.work / (width * cost)), 1)
        for row in range(bottom, bottom + height, rows):
            self.device.spend(shader, min(work, width * cost * min(rows, bottom + height - row)))
            self.framebuffer.scissor = left, row, width, rows
            self.device.batches.call(vertices.render, *piece)
            self.framebuffer.scissor = None  # type: ignore[assignment]


class Query:
    """Counts the fragments that are drawn within it. Asking for them waits for the device."""

    def __init__(self, context: moderngl.Context, wait: Callable[[Callable[[], int]], int]) -> None:
        self._query, self._wait = context.query(samples=True), wait

    def __enter__(self) -> "Query":
        self._query.__enter__()
        return self

    def __exit__(self, *exception: Any) -> None:
        self._query.__exit__(*exception)

    @property
    def samples(self) -> int:
        return self._wait(lambda: self._query.samples)


def _prefers_kernels(is_software: bool) -> bool:
    """For gathering and lighting. docs/architecture.md gives the reason."""
    return {"0": False, "1": True}.get(os.environ.get("FOGBANK_KERNELS", ""), not is_software)


def _runs(instances: range, work: Floats | float, speed: Speed) -> Iterator[tuple[int, int, float]]:
    """Cuts instances into runs of a batch, or of one: the first of each, their number and their work."""
    total = float(work.sum()) if isinstance(work, np.ndarray) else work * len(instances)
    if instances and (total <= speed.work or len(instances) == 1):
        yield instances.start, len(instances), total
        return
    spent, first = np.concatenate([[0], np.cumsum(np.broadcast_to(work, len(instances)), dtype=np.float64)]), 0
    while first < len(instances):
        end = max(int(np.searchsorted(spent, spent[first] + speed.work, side="right")) - 1, first + 1)
        yield instances.start + first, end - first, float(spent[end] - spent[first])
        first = end
