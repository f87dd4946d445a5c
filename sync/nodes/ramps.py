"""Color Ramp and the curves."""

from itertools import pairwise

import numpy as np
from bpy.types import CurveMapping

from ...scene.arrays import Floats
from .program import Table, finite
from .values import Operation, Value, apply, combine, include, less, maximum, minimum, mix, saturate, smooth, uniform
from .walk import Node, Result, rule

TABLE_SIZE = 257  # as in Cycles
_PLACES = np.linspace(0.0, 1.0, TABLE_SIZE)
_MAX_INLINE_STOPS = 6  # more cost more than reading a table


def lookup(rows: Floats, place: Value) -> Value:
    """A vec4 from TABLE_SIZE rows that span 0..1, held beyond."""

    def fold(places: Floats) -> Floats:
        return np.concatenate([np.interp(places, _PLACES, column) for column in rows.T], -1)

    operation = Operation("node_table(node_tables, {slot}, {0})", fold, "vec4", include("table"))
    result = apply(operation, place, resource=Table(rows))
    result.is_literal = False
    return result


@rule("ValToRGB")
def _color_ramp(node: Node) -> Result:
    ramp, place = node.settings.color_ramp, saturate(node[0])
    kind = ramp.interpolation if ramp.color_mode == "RGB" else ramp.color_mode
    stops = sorted((stop.position, *stop.color) for stop in ramp.elements)
    if kind != "CONSTANT" and (kind not in ("LINEAR", "EASE") or len(stops) > _MAX_INLINE_STOPS):
        color = lookup(finite([ramp.evaluate(at) for at in _PLACES.tolist()]), place)
        return {"Color": color.rgb, "Alpha": color[3]}

    rgb, alpha = uniform(stops[0][1:4]), uniform(stops[0][4])
    for before, after in pairwise(np.array(stops)):
        if kind == "CONSTANT":
            share = 1.0 - less(place, uniform(np.ceil(after[0] * (TABLE_SIZE - 1)) / (TABLE_SIZE - 1)))
        else:
            share = saturate((place - uniform(before[0])) * uniform(1 / max(after[0] - before[0], 1e-6)))
        share = smooth(share) if kind == "EASE" else share
        rgb += share * uniform(after[1:4] - before[1:4])
        alpha += share * uniform(after[4] - before[4])
    return {"Color": rgb, "Alpha": alpha}


@rule("FloatCurve")
def _float_curve(node: Node) -> Result:
    value = node["Value"]
    return mix(value, _Curves(node.settings.mapping, 1).of(0, value), node["Factor"])


@rule("RGBCurve", "VectorCurve")
def _three_curves(node: Node) -> Result:
    value, curves = node[1], _Curves(node.settings.mapping, 3)
    return mix(value, combine(*(curves.of(index, value[index]) for index in range(3))), node[0])


class _Curves:
    """A node's curves as a table over the span of their points. RGB Curves has a fourth, which comes first."""

    def __init__(self, mapping: CurveMapping, count: int) -> None:
        mapping.initialize()
        curves = list(mapping.curves)
        ends = [curve.points[index].location[0] for curve in curves for index in (0, -1)]
        self._low, self._span = min(ends), max(max(ends) - min(ends), 1e-6)
        places = (self._low + self._span * _PLACES).tolist()
        if len(curves) > count:
            places = [mapping.evaluate(curves[count], at) for at in places]
        self._rows = np.zeros((TABLE_SIZE, 4))
        for index in range(count):
            self._rows[:, index] = finite([mapping.evaluate(curves[index], at) for at in places])
        self._goes_on = mapping.extend == "EXTRAPOLATED"

    def of(self, index: int, value: Value) -> Value:
        place = (value - uniform(self._low)) * uniform(1 / self._span)
        slopes = np.diff(self._rows[:, index]) * (TABLE_SIZE - 1) * self._goes_on
        beyond = minimum(place, 0.0) * uniform(slopes[0]) + maximum(place - 1.0, 0.0) * uniform(slopes[-1])
        return lookup(self._rows, place)[index] + beyond
