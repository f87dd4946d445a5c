"""Reads the air and the cloud layers."""

from dataclasses import replace

import numpy as np
from bpy.types import PropertyGroup, Scene

from ..scene.materials import Sky
from ..scene.outdoors import EARTH_RADIUS, MAX_CLOUD_LAYERS, Air, CloudLayer, Gases, Paint
from .checked import HUGE, Checked, Warn
from .material_cache import MaterialCache
from .nodes.scattering_sky import ScatteringSky

_SMALLEST = 1e-6  # a length or a scale that is divided by


def _air_scale(scene: Scene, warn: Warn) -> float:
    return Checked(scene.fogbank.atmosphere, f'Scene "{scene.name}", air', warn).number("scale", 0)


def gases_of(sky: Sky) -> Gases:
    """Without a Sky Texture, it is that node's default air."""
    return sky.gases or ScatteringSky(0.0).gases()


def read_air(scene: Scene, sky: Sky, amount: float, warn: Warn) -> Air | None:
    if not (scene.fogbank.atmosphere.enabled and amount and (scale := _air_scale(scene, warn))):
        return None
    return Air(gases_of(sky), scale, amount)


def read_paint(stored: PropertyGroup, numbers: Checked, materials: MaterialCache) -> Paint | None:
    if not (key := materials.image(stored.image)):
        return None
    rows, columns, _ = materials.images[key].pixels.shape
    width, (x, y) = numbers.number("image_width", _SMALLEST), np.nan_to_num(stored.image_center).clip(-HUGE, HUGE)
    return Paint(key, (float(x), float(y)), (width, width * rows / columns))


def read_clouds(scene: Scene, materials: MaterialCache, amount: float, warn: Warn) -> tuple[CloudLayer, ...]:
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
            layers.append(replace(layer, paint=read_paint(stored, numbers, materials)))
        else:
            warn(f"{owner} is left out, since Fogbank's limit is {MAX_CLOUD_LAYERS} cloud layers. Turn another off.")
    return tuple(sorted(layers, key=lambda layer: layer.base_height))
