"""A fog shader's uniforms as controls: `object.fogbank.uniforms[name]`.

Keyframes and drivers address a control by its index, so controls are only ever appended. One whose uniform has
left the Text is hidden, and comes back with its value and its keyframes when the uniform does.
"""

from collections.abc import Sequence

import bpy
from bpy import props

from ..sync.fog_shader import ShaderTextError, Uniform, parse
from . import fields
from .fields import color, integer, number, switch, vector

DESCRIPTION = "A uniform of the fog shader"
FIELDS = {"float": "value", "int": "integer", "bool": "switch", "vec2": "vec2", "vec3": "vec3", "vec4": "vec4"}
COLOR_FIELDS = {"vec3": "color", "vec4": "color_alpha"}
UNLIMITED = 1e30


def _keep_in_range(control: "FogbankUniform", _context: bpy.types.Context) -> None:
    """Blender cannot give each item of a collection its own limits."""
    low, high = control.limits
    if low <= high and any(not low <= value <= high for value in control.components()):
        control.store([min(max(value, low), high) for value in control.components()])
    fields.mark_changed(control)


class FogbankUniform(bpy.types.PropertyGroup):
    field: props.StringProperty(description="Which property holds the value", default="value", options={"HIDDEN"})
    order: props.IntProperty(description="Place in the Text; -1 when it is not there", options={"HIDDEN"})
    default: props.FloatVectorProperty(description="The value in the Text", size=4, options={"HIDDEN"})
    limits: props.FloatVectorProperty(size=2, default=(-UNLIMITED, UNLIMITED), options={"HIDDEN"})

    value: number("Value", DESCRIPTION, 0.0, update=_keep_in_range)
    integer: integer("Value", DESCRIPTION, 0, update=_keep_in_range)
    switch: switch("Value", DESCRIPTION)
    vec2: vector("Value", DESCRIPTION, (0, 0), update=_keep_in_range)
    vec3: vector("Value", DESCRIPTION, (0, 0, 0), update=_keep_in_range)
    vec4: vector("Value", DESCRIPTION, (0, 0, 0, 0), update=_keep_in_range)
    color: color("Value", DESCRIPTION, (0, 0, 0))
    color_alpha: color("Value", DESCRIPTION, (0, 0, 0, 0))

    def components(self) -> tuple[float, ...]:
        """The control's value as one to four floats, whatever its type."""
        value = getattr(self, self.field)
        return tuple(value) if hasattr(value, "__len__") else (float(value),)

    def is_default(self) -> bool:
        values = self.components()
        return values == tuple(self.default[: len(values)])

    def store(self, values: Sequence[float]) -> None:
        """Lifts the limits meanwhile, or a range that holds no integer would make `_keep_in_range` recurse."""
        limits, self.limits = tuple(self.limits), (1, 0)
        first = min(max(values[0], -(2**31)), 2**31 - 1)
        single = {"value": values[0], "integer": int(first), "switch": bool(first)}
        setattr(self, self.field, single.get(self.field, values))
        self.limits = limits

    def describe(self, uniform: Uniform, order: int) -> None:
        """A control that the user has not touched follows the default in the Text."""
        field = COLOR_FIELDS[uniform.kind] if uniform.is_color else FIELDS[uniform.kind]
        follows_text = field != self.field or self.is_default()
        self.field, self.order, self.limits = field, order, uniform.range or (-UNLIMITED, UNLIMITED)
        self.default = (*uniform.default, 0, 0, 0)[:4]
        if follows_text:
            self.store(uniform.default)


def update_controls(fog: bpy.types.PropertyGroup) -> None:
    """Gives each uniform of the object's shader a control. A Text with a mistake leaves them as they are."""
    try:
        uniforms = parse(fog.shader.name, fog.shader.as_string()).uniforms if fog.shader else ()
    except ShaderTextError:
        return
    for control in fog.uniforms:
        control.order = -1
    for order, uniform in enumerate(uniforms):
        control = fog.uniforms.get(uniform.name)
        if control is None:
            control = fog.uniforms.add()
            control.name = uniform.name
        control.describe(uniform, order)
