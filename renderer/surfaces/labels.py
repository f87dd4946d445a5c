"""Whose surface each pixel of a G-buffer holds. All its planes may be in use, so this draws the models again."""

from ...scene.cryptomatte import id_of
from ...scene.geometry import Model
from ...scene.materials import Material, Opacity
from ..device import Depth, Inputs, Program, Texture
from ..resources import NOT_BLENDED, FrameContext, Models
from .gbuffer import GBuffer

LABELS = Program("surfaces/labels.glsl")
_NOBODY = 0, 0, 0, 1


class Labels:
    """False where no model needs any."""

    def __init__(self, frame: FrameContext, models: Models, of_all: bool) -> None:
        self._device, self._models = frame.device, models
        has_fog = frame.scene.has_fog
        self._chosen = models.visible & models.where(lambda model: of_all or (has_fog and model.receive < 1))

    def __bool__(self) -> bool:
        return bool(self._chosen.any())

    def of(self, gbuffer: GBuffer) -> Texture:
        device, models, camera = self._device, self._models, gbuffer.camera
        with device.timed("labels"):
            visible = models.seen_by(self._chosen, gbuffer.culled_for)
            labels, fits = device.texture(camera.size), device.texture(camera.size, dtype="depth")
            target = device.target([labels], fits, depth=Depth.NEAREST, clear=_NOBODY)
            opacities = [Opacity.BLENDED] if gbuffer.transparent else NOT_BLENDED
            models.draw(target, LABELS, visible, opacities, gbuffer.inputs(), shade_opaque=False, each=_labels)
        return labels


def _labels(model: Model, material: Material) -> Inputs:
    return {"model_labels": (id_of(material.name), model.receive)}
