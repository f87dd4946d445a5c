"""How a fog's density varies in space, as shader nodes. It follows media/outline.glsl and media/medium.glsl."""

from functools import cached_property

import numpy as np
from bpy.types import NodeTree, Object

from ..scene.fog import Profile, Shape
from .animation import Setting, driven_vector
from .fog import Fog
from .graph import Graph, Term, Wire

DISTANCE_GRID = "density"  # the name that the Volume Cube node gives its grid
FLOOR = "fog_floor"  # on the instance: the height of a mesh's lowest point above its origin

_MOST_GROWTH = 30.0  # the exponent at which all fog is opaque
_FLAT = np.array([1.0, 1.0, 0.0])


class Space:
    """An object's. None is the one being shaded, so each instance has its own."""

    def __init__(self, graph: Graph, obj: Object | None) -> None:
        self._graph, self._object = graph, obj

    @cached_property
    def point(self) -> Wire:
        return self._graph.wire("ShaderNodeTexCoord", output="Object", object=self._object)

    @cached_property
    def origin(self) -> Wire:
        if self._object:
            return driven_vector(self._graph, self._object, "matrix_world[3]")
        return self._graph.wire("ShaderNodeObjectInfo", output="Location")

    @cached_property
    def axes(self) -> list[Wire]:
        if self._object:
            return [driven_vector(self._graph, self._object, f"matrix_world[{axis}]") for axis in range(3)]
        to_world = {"convert_from": "OBJECT", "convert_to": "WORLD"}
        return [self._graph.wire("ShaderNodeVectorTransform", {0: axis}, 0, **to_world) for axis in np.eye(3)]


class Shaping:
    """`is_own` says that the shaded object has the space of the fog's shape."""

    def __init__(self, graph: Graph, fog: Fog, noise: NodeTree | None, is_own: bool) -> None:
        self._graph, self._fog, self._noise = graph, fog, noise
        self.space = Space(graph, None if is_own else fog.placed_by)
        self._centre, self._half = fog.bounds.mean(axis=0), np.ptp(fog.bounds, axis=0) / 2

    def amount(self) -> Term:
        """What density and emission are multiplied by."""
        graph, fog = self._graph, self._fog
        amount = fog.enabled.term(graph) if fog.enabled else 1.0
        if fog.uses("profile"):
            amount = amount * self._profile()
        if fog.falloff and fog.falloff.is_used:
            thinning = (self._floor() - graph.position().xyz()[2]) * fog.falloff.term(graph)
            amount = amount * graph.math("EXPONENT", thinning.at_most(_MOST_GROWTH))
        if fog.has_voxels:
            amount = amount * self._grid().at_least(0.0)
        if fog.shape is not Shape.WORLD and fog.uses("edge_fade"):
            width = graph.math("MAXIMUM", fog.tag("edge_fade").term(graph), 1e-6)
            amount = amount * self.depth.smoothstep(0.0, width)
        if self._noise:
            noise = graph.wire("ShaderNodeGroup", node_tree=self._noise)
            switch = Setting(fog.noise, "enabled", fog.density.animation)
            amount = amount * ((noise - 1.0) * switch.term(graph) + 1.0 if switch.path else noise)
        return amount

    def _grid(self) -> Wire:
        return self._graph.wire("ShaderNodeAttribute", output=2, attribute_name=DISTANCE_GRID)

    def _profile(self) -> Term:
        graph, fog = self._graph, self._fog
        space = Space(graph, fog.anchor) if fog.anchor else self.space

        def density(profile: Profile) -> Term:
            if profile is Profile.HALFSPACE:
                x, y, z = space.axes
                thickness = abs(z.dot(graph.math("NORMALIZE", graph.math("CROSS_PRODUCT", x, y))))
                return (-space.point.xyz()[2] * thickness).at_least(0.0)
            return (1.0 - space.point.dot(space.point)).at_least(0.0) if profile is Profile.SPHERICAL else 1.0

        chosen = fog.tag("profile").term(graph)
        if not isinstance(chosen, Wire):
            return density(Profile(int(chosen)))
        first, second, third = (graph.math("COMPARE", chosen, each.value, 0.5) * density(each) for each in Profile)
        return first + second + third

    def _floor(self) -> Term:
        """The height that the falloff starts at."""
        graph, fog = self._graph, self._fog
        if fog.base_height:
            return fog.base_height.term(graph)
        height = self.space.origin.xyz()[2]
        if fog.shape is Shape.WORLD:
            return height
        if fog.needs_floor:
            return height + graph.wire(
                "ShaderNodeAttribute", output=2, attribute_type="INSTANCER", attribute_name=FLOOR
            )
        rises = graph.vector(*(axis.xyz()[2] for axis in self.space.axes))
        height, rises = height + rises.dot(self._centre), rises * self._half
        if fog.shape is Shape.BOX or fog.has_voxels:
            return height - abs(rises).dot(np.ones(3))
        if fog.shape is Shape.ELLIPSOID:
            return height - rises.length()
        rim, z = (rises * _FLAT).length(), rises.xyz()[2]
        return height - (rim + abs(z) if fog.shape is Shape.CYLINDER else (rim + z).at_least(-z))

    @cached_property
    def depth(self) -> Wire:
        """The distance to the boundary, positive inside. Curved shapes divide their function by its gradient."""
        graph, shape = self._graph, self._fog.shape
        if self._fog.needs_distances:
            return self._grid()
        unit = (self.space.point - self._centre) / self._half
        size = graph.vector(*(axis.length() for axis in self.space.axes)) * self._half

        def slope(direction: Wire) -> Wire:
            return (graph.math("NORMALIZE", direction + 1e-9) / size).length()

        if shape is Shape.ELLIPSOID:
            return (1.0 - unit.length()) / slope(unit)
        x, y, z = ((1.0 - abs(unit)) * size).xyz()
        if shape not in {Shape.CYLINDER, Shape.CONE}:
            return x.at_most(y).at_most(z)
        across = unit * _FLAT
        if shape is Shape.CYLINDER:
            return ((1.0 - across.length()) / slope(across)).at_most(z)
        up, height = unit.xyz()[2], size.xyz()[2]
        side = (0.5 - up * 0.5 - across.length()) / graph.vector(slope(across), 0.5 / height, 0.0).length()
        return side.at_most((up + 1.0) * height)
