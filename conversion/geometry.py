"""The modifier that makes an object a fog's container. The object's own mesh and materials stay under it."""

from math import pi, sin, sqrt
from typing import cast

import bpy
import numpy as np
from bpy.types import Material, Object

from ..scene.fog import Shape
from .fog import Fog
from .graph import Graph, Inputs, Wire
from .shaping import FLOOR

TAKE_MODIFIERS = {"MESH", "CURVE", "SURFACE", "FONT", "CURVES", "POINTCLOUD", "VOLUME"}

_SIDES = 64
_RADIUS = sqrt(2 * pi / (_SIDES * sin(2 * pi / _SIDES)))  # at which the polygon has the unit circle's area
_GRID_SIDE = 48
# Cycles loses track of a volume whose face lies in another face, such as the floor. Each grows by its own share.
_LEAST_GROWTH, _GROWTH_STEP, _GROWTH_STEPS = 2e-4, 5e-5, 16


def add_emptying_modifier(obj: Object) -> bpy.types.Modifier:
    graph = _new_tree("No Surface")
    graph.node("NodeGroupOutput")
    return _attach(graph, obj, "No Surface")


def add_modifier(obj: Object, fog: Fog | None, material: Material, number: int) -> bpy.types.Modifier:
    """With no fog, it fills -1..1."""
    graph = _new_tree("Fog Volume")
    interface = graph.tree.interface
    interface.new_socket("Material", in_out="INPUT", socket_type="NodeSocketMaterial").default_value = material
    given = graph.node("NodeGroupInput").outputs
    source = Wire(given[0])
    growth = 1 + _LEAST_GROWTH + _GROWTH_STEP * (number % _GROWTH_STEPS)
    if fog is None:
        shape = _transformed(_primitive(graph, Shape.BOX), Scale=growth)
    elif fog.shape is not Shape.MESH:
        place = {"Translation": fog.bounds.mean(axis=0), "Scale": np.ptp(fog.bounds, axis=0) / 2 * growth}
        shape = _transformed(_primitive(graph, fog.shape), **place)
    elif fog.needs_distances:
        shape = _distance_grid(_outward(_realized(source)))
    else:
        shape = _outward(source)
    shape = graph.wire("GeometryNodeSetMaterial", {0: shape, "Material": Wire(given[1])})
    if fog and fog.needs_floor:
        shape = _with_floor(shape, _realized(source))
    graph.node("NodeGroupOutput", {0: shape})
    return _attach(graph, obj, "Fog Volume")


def _new_tree(name: str) -> Graph:
    tree = bpy.data.node_groups.new(name, "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    return Graph(tree)


def _attach(graph: Graph, obj: Object, name: str) -> bpy.types.Modifier:
    graph.arrange()
    modifier = cast(bpy.types.NodesModifier, obj.modifiers.new(name, "NODES"))
    modifier.node_group = cast(bpy.types.GeometryNodeTree, graph.tree)
    return modifier


def _primitive(graph: Graph, shape: Shape) -> Wire:
    if shape is Shape.ELLIPSOID:
        return graph.wire("GeometryNodeMeshUVSphere", {"Segments": _SIDES, "Rings": _SIDES // 2, "Radius": _RADIUS})
    if shape is Shape.CYLINDER:
        return graph.wire("GeometryNodeMeshCylinder", {"Vertices": _SIDES, "Radius": _RADIUS, "Depth": 2})
    if shape is Shape.CONE:
        cone = graph.wire("GeometryNodeMeshCone", {"Vertices": _SIDES, "Radius Bottom": _RADIUS, "Depth": 2})
        return _transformed(cone, Translation=np.array([0, 0, -1]))
    return graph.wire("GeometryNodeMeshCube", {"Size": 2})


def _transformed(geometry: Wire, **inputs: object) -> Wire:
    return geometry.graph.wire("GeometryNodeTransform", dict([(0, geometry), *inputs.items()]))


def _realized(geometry: Wire) -> Wire:
    return geometry.graph.wire("GeometryNodeRealizeInstances", {0: geometry})


def _statistic(geometry: Wire, field: Wire, name: str, domain: str) -> Wire:
    return geometry.graph.wire("GeometryNodeAttributeStatistic", {0: geometry, 2: field}, name, domain=domain)


def _own(graph: Graph, name: str) -> Wire:
    return graph.wire("GeometryNodeObjectInfo", {0: graph.wire("GeometryNodeSelfObject")}, name)


def _outward(mesh: Wire) -> Wire:
    """Fogbank fills a mesh that is inside out, where Cycles would fill the space around it."""
    graph = mesh.graph
    heights = graph.wire("GeometryNodeInputPosition").dot(graph.wire("GeometryNodeInputNormal"))
    volume = _statistic(mesh, heights * graph.wire("GeometryNodeInputMeshFaceArea"), "Sum", "FACE")
    return graph.wire("GeometryNodeFlipFaces", {0: mesh, 1: volume.below(0.0)})


def _distance_grid(mesh: Wire) -> Wire:
    """Voxels that hold the distance to the mesh in the world's units, and zero outside it."""
    graph, scale = mesh.graph, abs(_own(mesh.graph, "Scale"))
    box = graph.node("GeometryNodeBoundBox", {0: mesh}).outputs
    low, high = Wire(box["Min"]), Wire(box["Max"])
    scaled = _transformed(mesh, Scale=scale)
    point = graph.wire("GeometryNodeInputPosition") * scale
    nearest = graph.node("GeometryNodeProximity", {0: scaled})
    graph.plug(next(socket for socket in nearest.inputs if socket.type == "VECTOR"), point)
    direction = np.array([0.53, 0.81, 0.25])  # along which few edges run
    ray: Inputs = {"Target Geometry": scaled, "Source Position": point, "Ray Direction": direction, "Ray Length": 1e9}
    is_inside = (-graph.wire("GeometryNodeRaycast", ray, "Hit Normal").dot(direction)).below(0.0)
    sides: Inputs = {f"Resolution {axis}": _GRID_SIDE for axis in "XYZ"}
    inputs: Inputs = {"Density": Wire(nearest.outputs["Distance"]) * is_inside, "Min": low, "Max": high, **sides}
    return graph.wire("GeometryNodeVolumeCube", inputs)


def _with_floor(shape: Wire, mesh: Wire) -> Wire:
    """A volume's shader cannot read a mesh's attributes, but it can read an instance's."""
    graph = shape.graph
    turned = _transformed(mesh, Rotation=_own(graph, "Rotation"), Scale=_own(graph, "Scale"))
    floor = graph.wire("GeometryNodeBoundBox", {0: turned}, "Min").xyz()[2]
    instance = graph.wire("GeometryNodeGeometryToInstance", {0: shape})
    return graph.wire(
        "GeometryNodeStoreNamedAttribute", {0: instance, "Name": FLOOR, "Value": floor}, domain="INSTANCE"
    )
