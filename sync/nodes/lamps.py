"""What a lamp's nodes read, and the nodes that shape its light."""

from bpy.types import SunLight

from ...scene.lamps import Reads
from . import inputs
from .values import Value, maximum, upstream
from .walk import Domain, Node, Result, rule

_READS = {
    inputs.POSITION: Reads.POINT | Reads.WORLD,
    inputs.LOCAL: Reads.POINT,
    inputs.GENERATED: Reads.POINT,
    inputs.NORMAL: Reads.NORMAL | Reads.WORLD,
    inputs.TRUE_NORMAL: Reads.NORMAL | Reads.WORLD,
    inputs.INCOMING: Reads.DIRECTION | Reads.WORLD,
    inputs.ORIGIN: Reads.WORLD,
    inputs.OBJECT_TO_WORLD: Reads.WORLD,
    inputs.LAMP_UV: Reads.UV,
    inputs.LAMP_NORMAL: Reads.NORMAL,
    inputs.LAMP_DIRECTION: Reads.DIRECTION,
    inputs.RAY_LENGTH: Reads.DISTANCE,
}


def reads_of(emission: Value) -> Reads:
    reads = Reads(0)
    for value in upstream([emission]):
        reads |= _READS.get(value, Reads(0))
    return reads


@rule("LightFalloff")
def _light_falloff(node: Node) -> Result:
    strength, smooth, distance = node["Strength"], node["Smooth"], inputs.RAY_LENGTH
    if isinstance(node.walk.owner, SunLight):
        return strength
    if node.walk.domain is not Domain.LAMP:
        if node.settings.outputs["Linear"].is_linked or node.settings.outputs["Constant"].is_linked:
            node.warn("falls off with the square of the distance in Fogbank, except in a lamp. Use a lamp")
        return strength
    if not smooth.is_zero:
        strength *= distance * distance / (maximum(smooth, 0.0) + distance * distance)
    return {"Quadratic": strength, "Linear": strength * distance, "Constant": strength * distance * distance}
