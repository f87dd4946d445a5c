"""Fog with no edge: the box that stands for it, and how it lets the sun and the sky through."""

from collections.abc import Callable
from itertools import product
from math import exp, hypot, log
from typing import cast

import bpy
import numpy as np
from bpy.types import Light, NodeTree, Object

from ..scene.arrays import Floats
from .animation import driven_vector
from .fog import Fog, may_move
from .graph import Wire, finish_shader_group, new_shader_group

_OPAQUE = 6.0  # the optical depth behind which nothing shows
_UNSEEN = 1e-3  # and one that does not show itself
_HORIZON = (
    100.0  # a layer is this many times as wide as it is thick, so it ends within about half a degree of the horizon
)
_FARTHEST = 1e5  # past this, Cycles' rays lose their precision
_FADE_IN = 10.0  # a density that can change may get this much thinner than at its keyframes
_MOST_LAMPS = 24  # each is tested at every step of every ray
_AIM = 2e-3  # radians, by which rounding may make a ray miss its lamp


def box(fog: Fog, contents: Floats, eyes: Floats) -> Floats:
    """Reaches as far as the fog shows, from within the box `eyes`. `contents` is the box around the scene."""
    densities = [value for value in fog.density.values() if value > 0] or [_OPAQUE / _FARTHEST]
    thinnest = min(densities) / (_FADE_IN if fog.density.path else 1)
    falloffs = fog.falloff.values() if fog.falloff else [0.0]
    bases = fog.base_height.values() if fog.base_height else [0.0]
    if fog.tagged:
        bases = [fog.tagged.matrix_world.translation.z]
    cases = product(*({min(values), max(values)} for values in ([thinnest, *densities], falloffs, bases)))
    boxes = np.array([_layer_box(density, falloff, base, eyes) for density, falloff, base in cases])
    if fog.uses("profile"):  # a half-space, which may face any way, and begins with no density
        plane = cast(Object, fog.anchor or fog.placed_by)
        places = contents if may_move(plane) else np.array([plane.matrix_world.translation])
        height = max(np.ptp(np.concatenate([eyes, places]), axis=0).max(), (_OPAQUE / thinnest) ** 0.5)
        reach = min(max(_HORIZON * height / 4, np.ptp(np.concatenate([eyes, contents]), axis=0).max()), _FARTHEST)
        boxes = np.array([eyes + np.array([[-reach], [reach]])])
    return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])


def _layer_box(density: float, falloff: float, base: float, eyes: Floats) -> Floats:
    if abs(falloff) * _OPAQUE < density * _UNSEEN:
        return np.asarray(eyes + np.array([[-1], [1]]) * min(_OPAQUE / density, _FARTHEST))
    # Heights count from the base toward the thin side.
    rate, side = abs(falloff), np.sign(falloff)
    lowest, highest = sorted((eyes[:, 2] - base) * side)
    at_eyes = density * exp(np.clip(-highest * rate, -60, 30))
    reach = min(_OPAQUE / at_eyes, _HORIZON * max(1 / rate, highest), _FARTHEST)
    top = min(log(density / rate / _UNSEEN * _HORIZON**0.5) / rate, highest + _FARTHEST)
    bottom = max(-log(exp(np.clip(-lowest * rate, -60, 30)) + _OPAQUE * rate / density) / rate, lowest - _FARTHEST)
    found = eyes + np.array([[-reach], [reach]])
    found[:, 2] = sorted(base + side * np.array([bottom, max(top, bottom + 1 / rate)]))
    return np.asarray(found)


def new_ray_group(lamps: list[Object], warn: Callable[[str], None]) -> NodeTree:
    """1 on the rays that the fog dims: those that the camera sees along, and those that head for a lamp.

    A volume's shader is not told where its ray ends, so only the direction can tell a lamp from the sun or the sky.
    """
    lamps = sorted(lamps, key=lambda lamp: -cast(bpy.types.PointLight, lamp.data).energy)
    if weak := lamps[_MOST_LAMPS:]:
        warn(
            f'Fog with no edge dims only the {_MOST_LAMPS} strongest lamps, and not "{weak[0].name}" or weaker ones. '
            "Lower their Power to match"
        )
    graph = new_shader_group("Fog Dims This Ray")
    path = graph.node("ShaderNodeLightPath").outputs
    # Light that has bounced off something matte, or off fog, is on its way from the sky.
    mirrored = Wire(path["Is Singular Ray"]) * Wire(path["Diffuse Depth"]).below(0.5)
    dims = Wire(path["Is Camera Ray"]).at_least(mirrored * (1.0 - Wire(path["Is Shadow Ray"])))
    if lamps:
        point, back = graph.position(), graph.wire("ShaderNodeNewGeometry", output="Incoming")
    for lamp in lamps[:_MOST_LAMPS]:
        offset = point - driven_vector(graph, lamp, "matrix_world[3]", lamp.name)
        ahead = offset.dot(back).at_least(0.0)
        miss = graph.math("DISTANCE", offset, back * ahead)
        dims = dims.at_least(miss.below(graph.math("MULTIPLY_ADD", ahead, _AIM, _radius(lamp))))
    return finish_shader_group(dims)


def _radius(lamp: Object) -> float:
    light = cast(Light, lamp.data)
    if not isinstance(light, bpy.types.AreaLight):
        return cast(bpy.types.PointLight, light).shadow_soft_size * 1.01
    x, y, _ = np.abs(np.array(lamp.matrix_world.to_scale())).tolist()
    width, height = x * light.size, y * (light.size_y if light.shape in {"RECTANGLE", "ELLIPSE"} else light.size)
    return (max(width, height) if light.shape in {"DISK", "ELLIPSE"} else hypot(width, height)) / 2
