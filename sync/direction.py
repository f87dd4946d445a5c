"""Reads the controls of art direction, and turns those that can be into plain fog and lamps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import bpy
import numpy as np
from bpy.types import Light, PropertyGroup, Scene

from ..scene.arrays import WHITE, Vec3
from ..scene.direction import Direction, Tint
from ..scene.fog import HeightLayer, Volume
from ..scene.lamps import Lamp
from ..scene.materials import Medium
from .checked import HUGE, Checked, Warn, scaled
from .interning import changed

_RAMP_PLACES = np.linspace(0, 1, 255).tolist()


def read_direction(scene: Scene, warn: Warn) -> Direction:
    stored, owner = scene.fogbank, f'Scene "{scene.name}"'
    numbers = Checked(stored, owner, warn)
    return Direction(
        numbers.number("start_distance", 0), numbers.number("max_opacity", 0, 1), _tint(stored, owner, warn)
    )


def _tint(stored: PropertyGroup, owner: str, warn: Warn) -> Tint | None:
    if (texture := stored.tint_ramp) is None:
        return None
    if not texture.use_color_ramp:
        warn(f'{owner}: the texture "{texture.name}" has no Color Ramp, so it tints nothing. Turn that on.')
        return None
    stops = np.nan_to_num([texture.color_ramp.evaluate(at) for at in _RAMP_PLACES]).clip(0, HUGE)
    colors = 1 + (stops[:, :3] - 1) * stops[:, 3:].clip(0, 1)  # alpha is the tint's strength
    numbers = Checked(stored, owner, warn)
    start, end = numbers.number("tint_start"), numbers.number("tint_end")
    return Tint(tuple(map(tuple, colors.tolist())), stored.tint_by == "HEIGHT", start, end)


def receiving_collections(warn: Warn) -> dict[int, float]:
    """By the uid of each object in a collection that lessens its fog: the least Receive among those that hold it."""
    shares: dict[int, float] = {}
    for collection in bpy.data.collections:
        if collection.is_property_set("fogbank") and collection.fogbank.receive != 1:
            share = Checked(collection.fogbank, f'Collection "{collection.name}"', warn).number("receive", 0, 1)
            for obj in collection.all_objects:
                shares[obj.session_uid] = min(share, shares.get(obj.session_uid, 1.0))
    return shares


def volume_times(volume: Volume, amount: float) -> Volume:
    if amount == 1:
        return volume
    if volume.shader or volume.program:
        return changed(volume, amount=amount)
    return changed(volume, medium=_medium_times(volume.medium, amount))


def layer_times(layer: HeightLayer, amount: float) -> HeightLayer:
    return replace(layer, medium=_medium_times(layer.medium, amount))


def _medium_times(medium: Medium, amount: float) -> Medium:
    extinction, scattering, emission = (
        scaled(each, amount) for each in (medium.extinction, medium.scattering, medium.emission)
    )
    return Medium(extinction, scattering, emission, medium.anisotropy)


@dataclass(frozen=True)
class LampInFog:
    tint: Vec3 = WHITE
    shadow_strength: float = 1.0

    @classmethod
    def read(cls, light: Light, owner: str, warn: Warn) -> "LampInFog":
        numbers = Checked(light.fogbank, owner, warn)
        return cls(numbers.color("tint"), numbers.number("shadow_strength", 0, 1))

    def lamps(self, lamp: Lamp) -> Iterator[Lamp]:
        """Light is linear, so lamps that light only fog take over what is tinted and what passes the shadows.

        That way every pass which knows lamps follows both.
        """
        shadowed = self.shadow_strength if lamp.casts_shadow else 1.0
        if not lamp.fog_factor or (self.tint == WHITE and shadowed == 1):
            yield lamp
            return
        red, green, blue = np.multiply(lamp.strength, self.tint).clip(-HUGE, HUGE).tolist()
        in_fog = changed(lamp, strength=(red, green, blue), diffuse_factor=0.0, specular_factor=0.0)
        in_fog = changed(in_fog, transmission_factor=0.0)
        if self.tint == WHITE:
            yield changed(lamp, fog_factor=lamp.fog_factor * shadowed)
        else:
            yield changed(lamp, fog_factor=0.0)
            if shadowed and any(self.tint):
                yield changed(in_fog, fog_factor=lamp.fog_factor * shadowed)
        if shadowed < 1 and any(self.tint):
            yield changed(in_fog, fog_factor=lamp.fog_factor * (1 - shadowed), casts_shadow=False)
