"""Turns the nodes upstream of a socket into values and closures."""

from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any

import bpy
from bpy.types import Light, Material, NodeSocket, Scene, World

from ...scene.lamps import Lamp
from ...scene.materials import Phase
from ...scene.outdoors import Gases
from ..checked import HUGE, Warn
from .closures import Closure, Lobe
from .cursor import MAX_NODES, CyclicLinks, Scope, Source, TooManyNodes, follow
from .rays import Ray
from .values import ONE, ZERO, Value, literal, luminance, mean, trunc, uniform, vector

_MAX_DEPTH = 40  # of recursion, which Python limits

Owner = Material | World | Light
ScopedNode = tuple[Scope, bpy.types.Node]
# A dict holds a node's outputs by identifier.
Result = Value | Lobe | Closure | Mapping[str, Value | Lobe]
Rule = Callable[["Node"], Result]
RULES: dict[str, Rule] = {}


class Domain(Enum):
    SURFACE = 0
    VOLUME = 1
    WORLD = 2
    LAMP = 3


class NeedsInlining(Exception):
    """The tree has zones, bundles or menus, which Blender can rewrite as plain nodes."""


class _TooDeep(Exception):
    """Carries the node to work out first."""


def rule(*names: str) -> Callable[[Rule], Rule]:
    """Registers what the nodes of these types mean. The prefix "ShaderNode" is left out."""

    def register(function: Rule) -> Rule:
        RULES.update(dict.fromkeys(names, function))
        return function

    return register


class Walk:
    """One pass over the tree of a material or World."""

    def __init__(
        self, owner: Owner | None, domain: Domain, warn: Warn, scene: Scene, grids: tuple[str, ...] = ()
    ) -> None:
        self.owner, self.domain, self.scene, self.grids = owner, domain, scene, grids
        self.name = owner.name if owner else "default_surface"  # Cycles' name, which Cryptomatte shows
        self.in_world = isinstance(owner, World)
        self.ray, self.reads_ray = Ray.CAMERA, False  # of a volume, which is compiled for each kind that it tells apart
        self.suns: dict[Value, Lamp] = {}  # by the colour of the Sky Texture that each belongs to
        self.gases: Gases | None = None  # of the first Sky Texture
        self.phases: set[Phase | None] = set()  # of the volume shaders that scatter; None is Henyey-Greenstein
        self.inlined: bpy.types.InlineShaderNodes | None = None  # Blender frees the inlined tree with this
        self._warn, self._said = warn, set[str]()
        self._results: dict[ScopedNode, Result] = {}
        self._open: set[ScopedNode] = set()
        self._depth = 0

    def warn(self, message: str) -> None:
        if self.owner and message not in self._said:
            self._said.add(message)
            self._warn(f'{self.owner.id_type.title()} "{self.owner.name}": {message}')

    def restart(self, ray: Ray) -> None:
        self.ray, self._results = ray, {}

    def start(self, scope: Scope, socket: NodeSocket) -> Any:
        """Like `read`, for chains of any length."""
        waiting: list[ScopedNode] = []
        while True:
            self._open = set(waiting[:-1])
            try:
                if not waiting:
                    return self.read(scope, socket)
                self._result(*waiting[-1])
                waiting.pop()
            except _TooDeep as deeper:
                waiting.append(deeper.args)
                if len(waiting) * _MAX_DEPTH > MAX_NODES:
                    raise TooManyNodes from None

    def read(self, scope: Scope, socket: NodeSocket) -> Any:
        """An input's value or closure; None where it is unplugged and stands for a default such as the normal."""
        try:
            if socket.is_linked:
                source = follow(scope, socket)
                if source.socket.is_output:
                    return _converted(self._output(source), source.types)
                if not (socket.hide_value and source.socket.hide_value) and source.socket.type != "SHADER":
                    return _converted(self.constant(source.socket), source.types)
        except CyclicLinks:
            self.warn("Its links form a loop, which is cut. Remove the red link.")
        if socket.type == "SHADER":
            return {}
        return None if socket.hide_value and socket.type == "VECTOR" else self.constant(socket)

    def constant(self, socket: NodeSocket) -> Value:
        stored = getattr(socket, "default_value", 0.0)
        if isinstance(stored, float | int):
            if -HUGE <= stored <= HUGE:
                return uniform(stored)
            numbers = [stored]
        else:
            numbers = [0.0] if isinstance(stored, str) else [*stored[:3], 0.0][:3]
        if not all(-HUGE <= number <= HUGE for number in numbers):
            self.warn(
                f'{socket.name} of node "{socket.node.name}" is too large or not a number. '
                "Check its value, keyframes and driver."
            )
            numbers = [min(max(number, -HUGE), HUGE) if number == number else 0.0 for number in numbers]
        return uniform(numbers)

    def _output(self, source: Source) -> Value | Closure:
        socket = source.socket
        result: Any = self._result(source.scope, socket.node)
        if isinstance(result, dict) and isinstance(next(iter(result), None), str):
            if socket.identifier not in result:
                Node(self, source.scope, socket.node).warn(f"has no {socket.name} in Fogbank, and gives 0")
            result = result.get(socket.identifier, ZERO)
        return {result: ONE} if isinstance(result, Lobe) else result

    def _result(self, scope: Scope, node: bpy.types.Node) -> Result:
        key = scope, node
        if key not in self._results:
            if key in self._open:
                raise CyclicLinks
            if len(self._results) > MAX_NODES:
                raise TooManyNodes
            if self._depth >= _MAX_DEPTH:
                raise _TooDeep(*key)
            self._open.add(key)
            self._depth += 1
            try:
                meaning = RULES.get(node.bl_idname.removeprefix("ShaderNode"), _stand_in)
                self._results[key] = meaning(Node(self, scope, node))
            finally:
                self._depth -= 1
                self._open.discard(key)
        return self._results[key]


class Node:
    """What a rule sees: `node["Scale"]` is an input's value, and `node.settings` is Blender's node."""

    def __init__(self, walk: Walk, scope: Scope, settings: bpy.types.Node) -> None:
        self.walk, self.scope = walk, scope
        self.settings: Any = settings  # of the subclass that the rule is registered for
        self._inputs = settings.inputs

    def __getitem__(self, identifier: str | int) -> Value:
        socket = self.socket(identifier)
        assert socket, identifier
        return self.walk.read(self.scope, socket) or self.walk.constant(socket)

    def socket(self, identifier: str | int) -> NodeSocket | None:
        if isinstance(identifier, int):
            return self._inputs[identifier]
        # Blender's own look-up skips hidden sockets, and before 5.0 some identifiers.
        return self._inputs.get(identifier) or next((s for s in self._inputs if s.identifier == identifier), None)

    def plugged(self, identifier: str | int) -> Value | None:
        """For inputs such as Normal and Vector, which have no value of their own."""
        socket = self.socket(identifier)
        return self.walk.read(self.scope, socket) if socket else None

    def closure(self, index: int) -> Closure:
        return self.walk.read(self.scope, self._inputs[index])

    def is_set(self, identifier: str) -> bool:
        """Whether this Blender has the input, and it may be other than zero."""
        socket = self.socket(identifier)
        return socket is not None and (socket.is_linked or bool(socket.default_value))

    def warn(self, predicate: str) -> None:
        self.walk.warn(f'Node "{self.settings.label or self.settings.name}" {predicate}.')


def _converted(value: Value | Closure, types: list[str]) -> Value | Closure:
    before = types[0]
    for after in types[1:]:
        if isinstance(value, dict):
            break
        if after == "SHADER":
            value = {Lobe(emission=value): ONE}
        elif after in ("RGBA", "VECTOR"):
            value = vector(value)
        elif value.type != "float":
            value = luminance(value) if before == "RGBA" else mean(value)
        if isinstance(value, Value) and after == "INT" and before != "INT":
            value = trunc(value)
        before = after
    return value


def _stand_in(node: Node) -> Result:
    """For a node with no rule: its input of the same kind, or else grey."""
    can_inline = node.walk.inlined is None and hasattr(node.walk.owner, "inline_shader_nodes")
    if can_inline and node.settings.bl_idname.startswith(("Node", "GeometryNode", "FunctionNode")):
        raise NeedsInlining
    node.warn("is not supported, and a plain value stands in for it. Replace it or bake it to an image")
    outputs: dict[str, Value | Lobe] = {}
    for output in node.settings.outputs:
        kind = "RGBA" if output.type == "SHADER" else output.type
        twins = [s for s in node.settings.inputs if s.type == kind and (kind == "RGBA" or s.name == output.name)]
        value = (node.walk.read(node.scope, twins[0]) if twins else None) or literal(0.5)
        outputs[output.identifier] = Lobe(diffuse=value) if output.type == "SHADER" else value
    return outputs
