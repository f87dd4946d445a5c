"""Reads the air and the cloud layers."""

from bpy.types import Scene

from ..scene.materials import Sky
from ..scene.outdoors import EARTH_RADIUS, MAX_CLOUD_LAYERS, Air, CloudLayer
from .checked import Checked, Warn
from .nodes.scattering_sky import ScatteringSky

_SMALLEST = 1e-6  # a length or a scale that is divided by


def _air_scale(scene: Scene, warn: Warn) -> float:
    return Checked(scene.fogbank.atmosphere, f'Scene "{scene.name}", air', warn).number("scale", 0)


def read_air(scene: Scene, sky: Sky, amount: float, warn: Warn) -> Air | None:
    """Without a Sky Texture, it is that node's default air."""
    if not (scene.fogbank.atmosphere.enabled and amount and (scale := _air_scale(scene, warn))):
        return None
    return Air(sky.gases or ScatteringSky(0.0).gases(), scale, amount)


def read_clouds(scene: Scene, amount: float, warn: Warn) -> tuple[CloudLayer, ...]:
    """From the lowest up."""
    layers: list[CloudLayer] = []
    for index, stored in enumerate(scene.fogbank.cloud_layers):
        owner = f'Cloud layer "{stored.name or index + 1}"'
        numbers = Checked(stored, owner, warn)
        layer = CloudLayer(
            base_height=numbers.number("base_height"),
            thickness=numbers.number("thickness", 0),
            coverage=numbers.number("coverage", 0, 1),
            density=numbers.number("density", 0) * amount,
            size=numbers.number("size", _SMALLEST),
            kind=numbers.number("kind", 0, 1),
            wind=numbers.vector("wind"),
            seed=stored.seed,
            earth_radius=EARTH_RADIUS / max(_air_scale(scene, warn), _SMALLEST),
        )
        if not (stored.enabled and layer.coverage and layer.density and layer.thickness > _SMALLEST):
            continue
        if len(layers) < MAX_CLOUD_LAYERS:
            layers.append(layer)
        else:
            warn(f"{owner} is left out, since Fogbank's limit is {MAX_CLOUD_LAYERS} cloud layers. Turn another off.")
    return tuple(sorted(layers, key=lambda layer: layer.base_height))
