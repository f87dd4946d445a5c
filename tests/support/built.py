"""Scenes made straight from the dataclasses, with no Blender."""

import numpy as np

from fogbank.scene.fog import Shape, Volume
from fogbank.scene.frame import COMBINED, FOG_TRANSMITTANCE
from fogbank.scene.geometry import Instances
from fogbank.scene.lamps import Lamp
from fogbank.scene.materials import Medium
from fogbank.scene.view import View


def place(at=(0, 0, 0), scale=(1, 1, 1), tilt=0.0):
    cosine, sine = np.cos(tilt), np.sin(tilt)
    matrix = np.eye(4)
    matrix[:3, :3] = np.array([[1, 0, 0], [0, cosine, -sine], [0, sine, cosine]]) * scale
    matrix[:3, 3] = at
    return matrix


def volume(matrix, density, shape=Shape.BOX, albedo=(1, 1, 1), anisotropy=0.0, emission=(0, 0, 0), **others):
    medium = Medium((density,) * 3, tuple(density * each for each in albedo), emission, anisotropy)
    return Volume("Fog", shape, Instances.at(matrix), medium, **others)


def lamp(kind, matrix, strength=10.0, **others):
    return Lamp("Lamp", kind, matrix, (strength,) * 3, **others)


def view(at=(0, 0, 0), side=16, **others):
    """Looks along -Z."""
    return View(place(at), (-0.5, 0.5, -0.5, 0.5), side, side, **others)


def passes(renderer, scene, view):
    frame = renderer.render(scene, view, (COMBINED, FOG_TRANSMITTANCE), lambda _: True)
    return frame.passes[COMBINED].copy(), frame.passes[FOG_TRANSMITTANCE][..., :3].copy()
