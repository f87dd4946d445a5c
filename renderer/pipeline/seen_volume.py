"""A view that gets light from only one volume, in the lighting of the whole scene."""

from dataclasses import replace

from ..lighting import Lighting
from ..lighting.transmittance import ShadowTransmittance
from ..modes import choose_mode
from ..resources import FrameContext
from ..resources.media import Media
from .variants import dark_but, dark_layer


def with_seen_volume(frame: FrameContext, lighting: Lighting) -> tuple[FrameContext, Lighting]:
    if not (label := frame.scene.settings.seen_volume):
        return frame, lighting
    frame = replace(frame, scene=dark_but(frame.scene, label), variant=f"{frame.variant} seen")
    volumes, mode = frame.scene.volumes, choose_mode(frame.scene)
    media = Media(frame, filter(mode.draws, volumes), mode.is_layer, lighting.region.scale)
    own, of_scene = {volume.name for volume in volumes if volume.label == label}, len(frame.scene.layers)
    layers = [*frame.scene.layers, *(it if it.name in own else dark_layer(it) for it in lighting.layers[of_scene:])]
    binding = ShadowTransmittance(frame, media, layers, by_volumes=False).layers
    return frame, replace(lighting, media=media, layers=layers, layer_binding=binding)
