"""What a fog mode is. Surfaces, glass and sky are all fogged by the `fog_between` of its GLSL."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from ...scene.arrays import Floats
from ...scene.fog import Volume
from ..device import Binding, bind, defined, glsl
from ..lighting import Lighting
from ..resources import Camera, FrameContext, Sample
from ..resources.media import fills_world
from ..surfaces.gbuffer import GBuffer
from ..surfaces.viewpoint import Viewpoint
from .tint import tint_binding

# Does any work that needs a G-buffer's depths, and gives what modes/fog.glsl needs to fog it.
FogBefore = Callable[[GBuffer], Binding]

MAX_OPEN_SUNS = 16


class FogMode(ABC):
    """One view's fog."""

    lights_volumes = False  # if so, they also cast shadows
    reads_any_depth = False  # its `fog_between` holds short of the surface too
    has_columns = False  # it prepares a grid, which samples from nearby points of a lens can share
    tile_pixels = 1 << 20  # a larger picture is rendered in strips, to bound the memory

    def __init__(self, frame: FrameContext, lighting: Lighting, view: Viewpoint) -> None:
        self.lens_sample = Sample()  # which of how many parts of the lens is being prepared
        self.frame, self.media, self.lighting, self.view = frame, lighting.media, lighting, view

    @property
    def span(self) -> tuple[float, float]:
        """The depths between which its fog mostly lies."""
        return self.view.camera.near, self.view.camera.far

    @staticmethod
    def draws(volume: Volume) -> bool:
        return True

    @staticmethod
    def is_layer(volume: Volume) -> bool:
        """Whether it leaves the volume to the closed form, as a height layer."""
        return fills_world(volume)

    @abstractmethod
    def prepare(self, camera: Camera, wanted: Floats) -> FogBefore:
        """Work for the view's camera or a part of its lens, of which only a rectangle of pixels is wanted."""


def closed_form(frame: FrameContext, lighting: Lighting) -> Binding:
    """For closed_form.glsl."""
    suns = sorted((sun.lamp for sun in lighting.suns), key=lambda sun: -sun.power_in_fog)
    inputs = {
        "sun_directions": [sun.matrix[:3, 2] for sun in suns[:MAX_OPEN_SUNS]],
        "sun_strengths": [np.multiply(sun.strength, sun.fog_factor) for sun in suns[:MAX_OPEN_SUNS]],
        "sky_affect": frame.scene.settings.sky_affect,
    }
    if not lighting.layers:
        return bind(inputs, tint_binding(frame))
    shortcuts = defined(
        SUNS=len(suns[:MAX_OPEN_SUNS]),
        EVEN_SKY=not frame.scene.sky.program,
        GREY_LAYERS=all(len(set(layer.medium.extinction)) == 1 for layer in lighting.layers),
        SOFT_SKY=frame.scene.settings.sky_affect < 1,
    )
    layers = bind(lighting.layer_binding, lighting.phases.of_layers)
    return bind(inputs, layers, lighting.environment.in_fog, shortcuts, tint_binding(frame))


def shader(path: str) -> Binding:
    """Names the file that defines `fog_between`."""
    return Binding(snippets={"mode": glsl.include(path)})
