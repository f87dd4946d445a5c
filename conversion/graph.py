"""Builds shader and geometry node trees from arithmetic. Sums of plain numbers make no nodes."""

from collections.abc import Mapping
from typing import TypeAlias, cast

import bpy
import numpy as np
from bpy.types import Node, NodeSocket, NodeTree

from ..scene.arrays import Floats

Term: TypeAlias = "Wire | float | Floats"
Inputs = Mapping[str | int, object]  # by the name or number of each socket

_COLUMN_WIDTH, _ROW_HEIGHT = 200, 220
_NUMBER_FROM_VECTORS = {"DOT_PRODUCT", "LENGTH", "DISTANCE"}
_VECTORS_ONLY = {*_NUMBER_FROM_VECTORS, "NORMALIZE", "CROSS_PRODUCT"}


class Wire:
    """A node's output."""

    __array_ufunc__ = None  # so that `array * wire` comes here

    def __init__(self, socket: NodeSocket) -> None:
        self.socket, self.graph = socket, Graph(socket.id_data)

    def __add__(self, other: Term) -> "Wire":
        return self if is_constant(other, 0) else self.graph.math("ADD", self, other)

    def __mul__(self, other: Term) -> "Wire":
        return self if is_constant(other, 1) else self.graph.math("MULTIPLY", self, other)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Term) -> "Wire":
        return self if is_constant(other, 0) else self.graph.math("SUBTRACT", self, other)

    def __rsub__(self, other: Term) -> "Wire":
        return self.graph.math("SUBTRACT", other, self)

    def __truediv__(self, other: Term) -> "Wire":
        return self if is_constant(other, 1) else self.graph.math("DIVIDE", self, other)

    def __rtruediv__(self, other: Term) -> "Wire":
        return self.graph.math("DIVIDE", other, self)

    def __neg__(self) -> "Wire":
        return self * -1.0

    def __abs__(self) -> "Wire":
        return self.graph.math("ABSOLUTE", self)

    def xyz(self) -> list["Wire"]:
        return [Wire(socket) for socket in self.graph.node("ShaderNodeSeparateXYZ", {0: self}).outputs]

    def dot(self, other: Term) -> "Wire":
        return self.graph.math("DOT_PRODUCT", self, other)

    def length(self) -> "Wire":
        return self.graph.math("LENGTH", self)

    def at_least(self, other: Term) -> "Wire":
        return self.graph.math("MAXIMUM", self, other)

    def at_most(self, other: Term) -> "Wire":
        return self.graph.math("MINIMUM", self, other)

    def below(self, other: Term) -> "Wire":
        return self.graph.math("LESS_THAN", self, other)

    def smoothstep(self, low: Term, high: Term) -> "Wire":
        return self.graph.wire("ShaderNodeMapRange", {0: self, 1: low, 2: high}, interpolation_type="SMOOTHSTEP")


def is_constant(term: Term, value: float) -> bool:
    return not isinstance(term, Wire) and bool(np.all(np.equal(term, value)))


def _is_vector(term: Term) -> bool:
    return term.socket.type in {"VECTOR", "RGBA"} if isinstance(term, Wire) else np.ndim(term) > 0


class Graph:
    def __init__(self, tree: NodeTree) -> None:
        self.tree = tree

    def node(self, kind: str, inputs: Inputs | None = None, **settings: object) -> Node:
        node = self.tree.nodes.new(kind)
        node.select = False
        for name, value in settings.items():
            setattr(node, name, value)
        for key, value in (inputs or {}).items():
            self.plug(node.inputs[key], value)
        return node

    def wire(self, kind: str, inputs: Inputs | None = None, output: str | int = 0, **settings: object) -> Wire:
        return Wire(self.node(kind, inputs, **settings).outputs[output])

    def plug(self, socket: NodeSocket, value: object) -> None:
        if isinstance(value, Wire):
            self.tree.links.new(value.socket, socket)
        elif socket.type in {"VECTOR", "RGBA"}:
            socket.default_value[:3] = np.broadcast_to(cast(float, value), 3).tolist()
        else:
            socket.default_value = value

    def math(self, operation: str, *terms: Term) -> Wire:
        on_vectors = operation in _VECTORS_ONLY or any(map(_is_vector, terms))
        kind = "ShaderNodeVectorMath" if on_vectors else "ShaderNodeMath"
        output = int(operation in _NUMBER_FROM_VECTORS)
        return self.wire(kind, dict(enumerate(terms)), output, operation=operation)

    def vector(self, x: Term, y: Term, z: Term) -> Wire:
        return self.wire("ShaderNodeCombineXYZ", {0: x, 1: y, 2: z})

    def position(self) -> Wire:
        """In the world, for a shader."""
        return self.wire("ShaderNodeNewGeometry", output="Position")

    def arrange(self) -> None:
        """In columns, each node to the left of those that it feeds."""
        columns = dict.fromkeys(self.tree.nodes, 0)
        links = [(link.from_node, link.to_node) for link in self.tree.links]
        for source, target in reversed(links):  # they were made in the order in which values flow
            columns[source] = max(columns[source], columns[target] + 1)
        rows: dict[int, int] = {}
        for node, column in columns.items():
            rows[column] = rows.get(column, -1) + 1
            node.location = -column * _COLUMN_WIDTH, -rows[column] * _ROW_HEIGHT


def new_shader_group(name: str) -> Graph:
    return Graph(bpy.data.node_groups.new(name, "ShaderNodeTree"))


def finish_shader_group(result: Wire) -> NodeTree:
    """Makes the number the group's one output."""
    graph = result.graph
    graph.tree.interface.new_socket("Factor", in_out="OUTPUT", socket_type="NodeSocketFloat")
    graph.node("NodeGroupOutput", {0: result})
    graph.arrange()
    return graph.tree
