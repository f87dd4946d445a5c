"""Light linking on surfaces: a G-buffer in which only the linked ones reflect."""

from dataclasses import replace

from ...scene.links import Link
from ...scene.materials import Opacity
from ..device import Program
from ..resources import NOT_BLENDED, FrameContext, Models
from .gbuffer import GBuffer

LINKED = Program("surfaces/linked.glsl")
_REFLECTANCES = "diffuse_roughness", "specular_f90"


def only_linked(frame: FrameContext, models: Models, gbuffer: GBuffer, link: Link | None) -> GBuffer:
    if link is None:
        return gbuffer
    device, camera = frame.device, gbuffer.camera
    chosen = models.visible & models.where(lambda model: link.holds_for(model.link_exceptions))
    visible = models.seen_by(chosen, gbuffer.culled_for)
    planes = {name: device.texture(camera.size, dtype="f2") for name in _REFLECTANCES}
    target, opacities = (
        device.target(list(planes.values()), clear=(0,)),
        [Opacity.BLENDED] if gbuffer.transparent else NOT_BLENDED,
    )
    models.draw(target, LINKED, visible, opacities, gbuffer.inputs(), shade_opaque=False)
    return replace(gbuffer, planes={**gbuffer.planes, **planes})
