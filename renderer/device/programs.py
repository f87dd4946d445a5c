"""Programs as they are declared, what is bound to them, and their compiled variants."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import moderngl
import numpy as np

from . import glsl
from .batches import Speed
from .loops import with_inverted_loops
from .software import with_flat_uniforms
from .textures import Texture

Inputs = Mapping[str, object]

# What OpenGL 4.1 guarantees to each stage, and all that macOS has of samplers.
MAX_SAMPLERS, MAX_UNIFORM_COMPONENTS = 16, 1024
_KERNEL_SAMPLERS = 32  # a kernel reads what both stages do; cards that have fewer refuse it, and get quads
_SAMPLERS = {0x8B5E, 0x8B5F, 0x8DD2}  # sampler2D, sampler3D, usampler2D
_IMAGE_2D = 0x904D
_DTYPES = {"f": np.float32, "i": np.int32, "I": np.uint32, "d": np.float64}
_SCALARS = {bool, int, float}
_UNKNOWN = object()

PROGRAMS: list["Program"] = []


class CompileError(Exception):
    """Its message is the driver's log."""


class KernelError(CompileError):
    """The driver has refused a kernel, and the device does without any from now on."""


@dataclass(frozen=True)
class Program:
    """Declared once, at the top of the module that draws with it."""

    path: str  # under shaders/
    compute: bool = False
    few_fragments: bool = False  # compiling it takes longer than running it

    def __post_init__(self) -> None:
        PROGRAMS.append(self)

    def sources(self, defines: glsl.Defines, snippets: glsl.Snippets) -> list[glsl.Source]:
        stages = ("COMPUTE",) if self.compute else ("VERTEX", "FRAGMENT")
        return [glsl.assemble(self.path, stage, defines, snippets) for stage in stages]


@lru_cache(maxsize=1024)
def vocabulary(program: Program, snippets: tuple[tuple[str, str], ...] = ()) -> set[str]:
    """A define that is not among these words makes no new variant."""
    return glsl.words("".join(source.text for source in program.sources({}, dict(snippets))))


@dataclass(slots=True)  # never changed, but a frozen one is slow to create
class Binding:
    """What a piece of GLSL needs. Matrices are row-major."""

    inputs: Inputs = field(default_factory=dict)
    defines: glsl.Defines = field(default_factory=dict)
    snippets: glsl.Snippets = field(default_factory=dict)


def defined(**defines: int) -> Binding:
    return Binding(defines=defines)


def constant(numbers: np.ndarray) -> np.ndarray:
    """A copy that cannot change, which a program that already holds it need not look at."""
    copy = numbers.astype(np.float32)
    copy.flags.writeable = False
    return copy


def bind(*parts: Binding | Inputs) -> Binding:
    """Later parts win."""
    inputs: dict[str, object] = {}
    defines: dict[str, int] = {}
    snippets: dict[str, str] = {}
    for part in parts:
        if isinstance(part, Binding):
            inputs |= part.inputs
            defines |= part.defines
            snippets |= part.snippets
        else:
            inputs |= part
    return Binding(inputs, defines, snippets)


class Units:
    """What each texture unit holds, so that it need not be bound again."""

    def __init__(self, context: moderngl.Context) -> None:
        self._held: dict[int, object] = {}
        self._scratch = context.default_texture_unit  # where moderngl binds what it makes or writes

    def bind(self, unit: int, texture: Texture) -> None:
        if self._held.get(unit) is not (raw := texture.raw) or unit == self._scratch:
            raw.use(unit)
            self._held[unit] = raw

    def forget(self) -> None:
        """It keeps them alive until then."""
        self._held.clear()


class Shader:
    """One compiled variant of a program. If `strict`, it raises for an unknown or missing input, or past a limit."""

    def __init__(
        self, context: moderngl.Context, program: Program, binding: Binding, software: bool, strict: bool, units: Units
    ) -> None:
        sources = program.sources(binding.defines, binding.snippets)
        texts = [source.text for source in sources]
        for attempt in ([with_inverted_loops(text) for text in texts], texts)[not software :]:
            try:
                self.compiled = (
                    context.compute_shader(*attempt) if program.compute else context.program(attempt[0], attempt[1])
                )
                texts = attempt
                break
            except moderngl.Error as error:
                log = str(error)
        else:
            raise CompileError(sources[0 if "vertex_shader" in log else -1].located(log))
        self._path, self._strict = program.path, strict
        if strict:
            self._declared = glsl.uniforms("".join(texts))
            self._check_limits(texts)
        if software and isinstance(self.compiled, moderngl.Program) and not program.few_fragments:
            self.compiled = with_flat_uniforms(context, self.compiled, *texts)
        self._uniforms = {name: _Uniform(member) for name, member in self._members().items()}
        self._textures: list[tuple[str, _Uniform]] = []
        for kinds in (_SAMPLERS, {_IMAGE_2D}):
            own = [(name, each.member) for name, each in self._uniforms.items() if each.kind in kinds]
            self._textures += [(name, _TextureUniform(member, unit, units)) for unit, (name, member) in enumerate(own)]
        self._numbers = [each for each in self._uniforms.items() if each[1].kind not in {*_SAMPLERS, _IMAGE_2D}]
        self._uniforms.update(self._textures)
        self._first_instance = self._uniforms.get("first_instance")
        self.speed = Speed(has_watchdog=not software)

    def use(self, inputs: Inputs) -> None:
        """Sets every input. A missing one is zero, since other drivers keep uniforms that ours finds unused."""
        if self._strict:
            if missing := self._uniforms.keys() - inputs.keys() - {"first_instance"}:
                raise KeyError(f"{self._path} lacks {sorted(missing)}")
            self._check_declared(inputs)
        for name, uniform in self._numbers:
            if (value := inputs.get(name, ())) is not uniform.constant:
                uniform.write(value)
        for name, uniform in self._textures:
            if name in inputs:
                uniform.write(inputs[name])

    def update(self, inputs: Inputs) -> None:
        """Changes some inputs, directly after `use` or a draw."""
        if self._strict:
            self._check_declared(inputs)
        for name in inputs.keys() & self._uniforms.keys():
            self._uniforms[name].write(inputs[name])

    def start_at(self, instance: int) -> None:
        if self._first_instance:
            self._first_instance.write(instance)

    def _check_declared(self, inputs: Inputs) -> None:
        if unknown := inputs.keys() - self._declared:
            raise KeyError(f"{self._path} does not declare {sorted(unknown)}")

    def _members(self) -> dict[str, moderngl.Uniform]:
        members = ((name, self.compiled[name]) for name in self.compiled)
        return {name: member for name, member in members if isinstance(member, moderngl.Uniform)}

    def _check_limits(self, texts: list[str]) -> None:
        members = self._members()
        for text in texts:
            own = [_Uniform(members[name]) for name in glsl.uniforms(text) & members.keys()]
            samplers, components = sum(each.kind in _SAMPLERS for each in own), sum(each.size for each in own) // 4
            most = _KERNEL_SAMPLERS if isinstance(self.compiled, moderngl.ComputeShader) else MAX_SAMPLERS
            if samplers > most or components > MAX_UNIFORM_COMPONENTS:
                raise CompileError(f"{self._path} has {samplers} samplers and {components} uniform components")


class _Uniform:
    def __init__(self, member: moderngl.Uniform) -> None:
        described = vars(member)  # moderngl's stubs lack these
        self.member, self.kind = member, described["gl_type"]
        self.size = member.array_length * described["element_size"]
        self._dtype, self._is_matrix = _DTYPES[described["fmt"][-1]], described["matrix"]
        self._held: bytes | None = None
        self.constant: object = _UNKNOWN  # that it holds

    def write(self, value: object) -> None:
        if value is self.constant:
            return
        numbers = np.asarray(value, self._dtype)
        # Only what cannot change is known by its identity.
        if numbers is value:
            is_constant = not numbers.flags.writeable and numbers.base is None
        else:
            is_constant = type(value) in _SCALARS or (type(value) is tuple and numbers.ndim == 1)
        self.constant = value if is_constant else _UNKNOWN
        packed = (numbers.swapaxes(-1, -2) if self._is_matrix and numbers.size else numbers).tobytes()
        if packed != self._held:
            # A compiler may drop the unused end of an array.
            self.member.write(packed[: self.size].ljust(self.size, b"\0"))
            self._held = packed


class _TextureUniform(_Uniform):
    def __init__(self, member: moderngl.Uniform, unit: int, units: Units) -> None:
        super().__init__(member)
        self._units = units
        self._unit = member.value = unit

    def write(self, value: object) -> None:
        assert isinstance(value, Texture), self.member.name
        if self.kind == _IMAGE_2D:
            value.raw.bind_to_image(self._unit, read=True, write=True)
        else:
            self._units.bind(self._unit, value)
