"""The built-in noise as a shader node group: `cloudiness` of common/noise.glsl, with the same pattern."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

import bpy
import numpy as np

from ..scene.arrays import Floats
from . import animation
from .animation import Animation, Setting
from .graph import Term, Wire, finish_shader_group, new_shader_group
from .lattice import Table

_TURN = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) * 2 / 3  # from one octave to the next
_SHIFT, _EVOLUTION_GAIN, _AMPLITUDE_GAIN = 17.3, -1.6, 0.55
_TO_BANKS, _BANKS_SHIFT, _BANKS_EVOLUTION = 0.37 * np.eye(3)[[1, 2, 0]], np.array([41.7, 0, 0]), np.array([0, 0.4, 0])
_BEND = np.array([1.1, -0.9, 0.4])
_UP = np.array([0.0, 0.0, 1.0])
_MOST_OCTAVES = 9
# A cell takes 16 bytes. The later octaves are faint, and a ray averages them away.
_STRONG_OCTAVES, _STRONG_CELLS, _FAINT_CELLS = 4, 64**3, 32**3


@dataclass(frozen=True)
class Region:
    """Where the pattern should be Fogbank's."""

    corners: Floats
    focus: Floats  # the place that matters most
    must_fit: bool  # or else the user is told


@dataclass(frozen=True)
class _Points:
    """A place in an octave's space: as nodes, and as samples of where that can be. The first is the focus."""

    wire: Wire
    samples: Floats

    def transformed(self, matrix: Floats, shift: float | Floats) -> "_Points":
        wire = self.wire.graph.vector(*(self.wire.dot(row) for row in matrix))
        return _Points(wire + shift, self.samples @ matrix.T + shift)

    def moved(self, by: "_Points", factor: Floats) -> "_Points":
        wire = self.wire.graph.math("MULTIPLY_ADD", by.wire, factor, self.wire)
        return _Points(wire, self.samples + by.samples * factor)


class Noises:
    def __init__(self, scene: bpy.types.Scene, moved: Animation, warn: Callable[[str], None]) -> None:
        self._scene, self._moved, self._warn = scene, moved, warn
        self._images: dict[Table, bpy.types.Image] = {}

    def new_group(self, label: str, stored: bpy.types.PropertyGroup, region: Region) -> bpy.types.NodeTree:
        graph = new_shader_group("Fog Noise")

        def setting(name: str) -> Term:
            return Setting(stored, name, self._moved).term(graph)

        if Setting(stored, "seed", self._moved).path:
            self._warn(f"{label}: the noise's Seed is animated, and keeps its present value. Animate Evolution instead")
        places, times = self._samples(region)
        seeded = np.random.default_rng(stored.seed % 2**32).random(3) * 512
        time = animation.seconds(graph, self._scene)
        point = _Points(
            (graph.position() - time * setting("wind")) * setting("scale") + seeded,
            (places - times * np.array(stored.wind)) * stored.scale + seeded,
        )
        evolution = _Points(time * setting("evolution"), times * stored.evolution)

        in_banks = point.transformed(_TO_BANKS, _BANKS_SHIFT).moved(evolution, _BANKS_EVOLUTION)
        banks, _ = self._octave(in_banks, _STRONG_CELLS)
        bends = np.where(np.arange(len(places)) % 2, 1.0, -1.0)[:, None]
        point = point.moved(_Points(banks, bends), _BEND)
        detail = Setting(stored, "detail", self._moved)
        octaves = _MOST_OCTAVES if detail.path else ceil(stored.detail + 1)
        wisps: Term = 0.0
        power: Term = 1e-9
        for index in range(octaves):
            at = point.moved(evolution, _UP * _EVOLUTION_GAIN**index)
            noise, fits = self._octave(at, _STRONG_CELLS if index < _STRONG_OCTAVES else _FAINT_CELLS)
            if index == 0 and region.must_fit and not fits:
                self._warn(
                    f"{label}: its noise is too fine for its size, or drifts too far, so it has Fogbank's pattern "
                    "only near the camera and this frame. Elsewhere that pattern repeats"
                )
            share = detail.term(graph) + (1.0 - index)
            share = share.at_least(0.0).at_most(1.0) if isinstance(share, Wire) else min(float(share), 1.0)
            weight = share * _AMPLITUDE_GAIN**index
            wisps, power = noise * weight + wisps, weight * weight + power
            if index + 1 < octaves:
                # Waiting for this octave keeps Cycles from working on all at once, which overflows its stack.
                point = _Points(graph.math("MULTIPLY_ADD", noise, np.full(3, 1e-20), point.wire), point.samples)
                point = point.transformed(_TURN, _SHIFT)
        contrast = setting("contrast")
        thick = (banks * (0.7 * contrast)).smoothstep(-0.5, 0.5)
        fine = (graph.math("INVERSE_SQRT", power) * wisps * (1.3 * contrast)).smoothstep(-0.5, 0.5)
        return finish_shader_group(thick * fine * 4.0)

    def _samples(self, region: Region) -> tuple[Floats, Floats]:
        """The focus now, then each corner twice, for both ends of the bend, at the first, present and last frame."""
        scene = self._scene
        frames = np.array([scene.frame_current, scene.frame_start, scene.frame_end])
        corners = np.repeat(region.corners, 2, axis=0)
        places = np.concatenate([[region.focus], np.tile(corners, (len(frames), 1))])
        at_frames = np.concatenate([frames[:1], np.repeat(frames, len(corners))])
        return places, at_frames[:, None] * scene.render.fps_base / scene.render.fps

    def _octave(self, at: _Points, most_cells: int) -> tuple[Wire, bool]:
        table = Table.around(at.samples[1:], at.samples[0], most_cells)
        if table not in self._images:
            self._images[table] = table.new_image()
        return table.noise(self._images[table], at.wire), table.holds(at.samples[1:])
