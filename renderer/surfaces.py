"""Draws what the camera sees into G-buffers: the opaque surfaces, and transparent ones layer by layer."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..scene.materials import Material, Opacity
from .camera import Camera
from .gpu import Depth, Texture
from .shader import Inputs, Shader
from .solids import Sightings, side_planes

if TYPE_CHECKING:
    from .stage import Stage

MAX_LAYERS = 32
_PLAIN_DEPTH_RANGE = 2000  # far over near, at which a plain depth buffer still tells a part in 8,000
_CULLING_MARGIN = 0.03
SOLID = (Opacity.OPAQUE, Opacity.CUTOUT)

# In the order of the outputs of surface/gbuffer.glsl. A scene uses only as many as it needs.
_PLANES = {
    "geometry": "f4",  # depth, or 0 where there is nothing; the face's normal
    "radiance": "f4",
    "transparency_holdout": "f2",
    "diffuse_roughness": "f2",
    "specular_grazing": "f2",
    "shading_normal": "f2",
    "undimmed_radiance": "f4",  # as if no fog stood between the surface and the lights
}


@dataclass(frozen=True, eq=False)
class Layer:
    """One layer of surfaces of one sample."""

    camera: Camera
    sample: tuple[int, int]  # its index, and their number
    planes: dict[str, Texture]
    depth_buffer: Texture
    transparent: bool

    @property
    def radiances(self) -> list[Texture]:
        return [self.planes[name] for name in ("radiance", "undimmed_radiance") if name in self.planes]


class Surfaces:
    def __init__(self, stage: "Stage") -> None:
        self._stage, self._gpu, self._solids = stage, stage.gpu, stage.solids
        materials = self._solids.materials(self._solids.visible)
        self.reflect = any(material.reflects for material in materials)
        self.blended = [material for material in materials if material.opacity is Opacity.BLENDED]
        self._planes = list(_PLANES.items())[: 7 if stage.settings.surface_dimming else 6 if self.reflect else 3]
        self._sighted: tuple[Camera, Sightings] | None = None
        camera = stage.camera
        farthest = float(camera.depths(self._solids.corners[self._solids.visible]).max(initial=0))
        # Either makes the device shade hidden fragments too, so only a scene that needs it gets it.
        self._depth_defines = {
            "LOG_DEPTH": not camera.orthographic and bool(min(farthest, camera.far) > _PLAIN_DEPTH_RANGE * camera.near),
            "CLIP_FAR": bool(farthest > camera.far),
        }

    def depths(self, camera: Camera, name: str = "depths") -> Texture:
        """Of the opaque surfaces, and 0 where there is none."""

        def shader_for(material: Material) -> Shader:
            if material.opacity is Opacity.OPAQUE:
                return self._gpu.shader("surface/gbuffer.glsl", {**self._depth_defines, "DEPTH_ONLY": 1})
            return self._shader(material, depth_only=True)

        with self._gpu.timed("surface depth"):
            target = self._gpu.texture(name, camera.size, 1)
            sightings, depth_buffer = self._sight(camera), self._gpu.texture("depths", camera.size, dtype="depth")
            self._gpu.draw_into([target], depth_buffer, depth=Depth.NEAREST, clear=(0,))
            self._solids.draw(sightings, SOLID, shader_for, self._inputs(camera, (0, 1)))
        return target

    def opaque(self, camera: Camera) -> Layer:
        """At the pixels' centres, without the sky."""
        with self._gpu.timed("surfaces"):
            return self._draw_opaque(camera, (0, 1), self._sight(camera))

    def layers(self, camera: Camera, sample: tuple[int, int]) -> Iterator[Layer]:
        """From front to back. The last holds the opaque surfaces and the sky."""
        with self._gpu.timed("surfaces"):
            sightings, inputs = self._sight(camera), self._inputs(camera, sample)
            opaque = self._draw_opaque(camera, sample, sightings)
            self._draw_sky(opaque, inputs)
        if self.blended:
            yield from self._peel(opaque, sightings, inputs)
        yield opaque

    def _inputs(self, camera: Camera, sample: tuple[int, int]) -> Inputs:
        return {**camera.inputs(), "sample_of": sample}

    def _draw_opaque(self, camera: Camera, sample: tuple[int, int], sightings: Sightings) -> Layer:
        layer = self._start_layer(camera, sample, "opaque")
        self._solids.draw(sightings, SOLID, self._shader, self._inputs(camera, sample))
        return layer

    def _peel(self, opaque: Layer, sightings: Sightings, inputs: Inputs) -> Iterator[Layer]:
        before = opaque
        for index in range(MAX_LAYERS + 1):
            with self._gpu.timed("surfaces"):
                layer = self._start_layer(opaque.camera, opaque.sample, "peeled", index % 2)
                limits = {"opaque_geometry": opaque.planes["geometry"], "peeled_geometry": before.planes["geometry"]}
                with self._gpu.drawn_query as query:
                    self._solids.draw(
                        sightings, [Opacity.BLENDED], self._shader, {**inputs, **limits, "first_peel": not index}
                    )
            if not query.samples:
                return
            if index < MAX_LAYERS:
                yield (before := layer)
        names = ", ".join(sorted(f'"{material.name}"' for material in self.blended)[:3])
        self._stage.warn(
            f"More than {MAX_LAYERS} transparent surfaces lie behind each other ({names}), and the rest are left out. "
            "Use fewer, or an alpha that is all or nothing."
        )

    def _start_layer(self, camera: Camera, sample: tuple[int, int], kind: str, turn: int = 0) -> Layer:
        """Peeling reads the last layer's geometry while it draws the next, so two of those take turns."""
        planes = {
            plane: self._gpu.texture(f"{kind} {plane} {turn if plane == 'geometry' else 0}", camera.size, dtype=dtype)
            for plane, dtype in self._planes
        }
        depth_buffer = self._gpu.texture(kind, camera.size, dtype="depth")
        self._gpu.draw_into(list(planes.values()), depth_buffer, depth=Depth.NEAREST, clear=(0,))
        return Layer(camera, sample, planes, depth_buffer, transparent=kind != "opaque")

    def _draw_sky(self, layer: Layer, inputs: Inputs) -> None:
        program = self._stage.scene.sky.program
        if program and not self._stage.view.transparent:
            self._gpu.draw_into(layer.radiances, layer.depth_buffer, depth=Depth.WHERE_EMPTY)
            shader = self._gpu.shader("surface/world.glsl", snippets={"nodes": program.source})
            self._gpu.draw_quads(shader, {**inputs, **self._stage.assets.program_inputs(program)})

    def _shader(self, material: Material, depth_only: bool = False) -> Shader:
        defines = {**self._depth_defines, "SHADED": 1, material.opacity.name: 1, "DEPTH_ONLY": depth_only}
        return self._gpu.shader("surface/gbuffer.glsl", defines, {"nodes": material.program.source})

    def _sight(self, camera: Camera) -> Sightings:
        """Culled for a slightly wider view, which then serves the depth passes and every jittered sample."""
        if self._sighted and self._sighted[0].closely_contains(camera):
            return self._sighted[1]
        camera = camera.widened(_CULLING_MARGIN)
        depth, one = camera.projection[2], np.array([0, 0, 0, 1])
        planes = np.vstack([side_planes(camera.projection), depth - camera.near * one, camera.far * one - depth])
        depths = camera.depths(self._solids.corners).mean(axis=1)
        self._sighted = camera, self._solids.sight("camera sightings", self._solids.visible, planes[None], depths)
        return self._sighted[1]
