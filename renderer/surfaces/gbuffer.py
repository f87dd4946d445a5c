"""Draws what a camera sees into G-buffers: the opaque surfaces, and transparent ones peel by peel."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...scene.materials import Opacity
from ..device import Depth, Inputs, Program, Texture, bind, defined
from ..lighting.environment import WORLD
from ..resources import NOT_BLENDED, Camera, FrameContext, Models, Sample, VisibilityList

GBUFFER = Program("surfaces/gbuffer.glsl")
LAYER = Program("surfaces/layer.glsl")
MARK = Program("surfaces/mark.glsl", few_fragments=True)
MAX_PEELS = 32
_PLAIN_DEPTH_RANGE = 2000  # far over near, at which a plain depth buffer still tells a part in 8,000
_CULLING_MARGIN = 0.03  # of the picture, so that one list serves the depth passes and every jittered sample

# As in planes.glsl, and in the order of the outputs of gbuffer.glsl. A scene uses only as many as it needs.
PLANES = {
    "geometry": "f4",
    "radiance": "f4",
    "transparency_holdout": "f2",
    "diffuse_roughness": "f2",
    "specular_f90": "f2",
    "shading_normal": "f4",
    "layers": "f4",
    "unattenuated_radiance": "f4",
}


@dataclass(frozen=True, eq=False)
class GBuffer:
    """One sample of the opaque surfaces, or of one peel of the transparent ones."""

    camera: Camera
    culled_for: Camera  # with which the models are drawn the same way again
    sample: Sample
    planes: dict[str, Texture]
    depth_buffer: Texture
    transparent: bool
    is_layer: bool = False  # of a translucent back, or if glossy of a coat
    is_glossy: bool = False  # it holds only that lobe

    @property
    def lobe(self) -> tuple[bool, bool]:
        """Tells apart the G-buffers that one sample's surfaces are lit in."""
        return self.is_layer, self.is_glossy

    @property
    def radiance_planes(self) -> list[str]:
        return [name for name in ("radiance", "unattenuated_radiance") if name in self.planes]

    @property
    def radiances(self) -> list[Texture]:
        return [self.planes[name] for name in self.radiance_planes]

    def inputs(self) -> Inputs:
        """For planes.glsl."""
        return {**self.camera.inputs(), **self.planes}


class Rasterizer:
    """For a camera, and any that has its clipping planes."""

    def __init__(self, frame: FrameContext, models: Models, camera: Camera) -> None:
        self._frame, self._device, self._models = frame, frame.device, models
        keys = {key for model in frame.scene.models if model.visible for key in model.materials if key is not None}
        worn = [frame.scene.materials[key] for key in keys]
        self._is_layered = any(material.is_layered for material in worn)
        self._has_layers = any(material.translucent for material in worn), any(material.coated for material in worn)
        planes = [plane for plane in PLANES.items() if plane[0] != "layers" or self._is_layered]
        self._planes = planes[
            : 8 if frame.scene.settings.surface_dimming else 6 + self._is_layered if models.reflect else 3
        ]
        self._culled: tuple[Camera, VisibilityList] | None = None
        farthest = float(camera.depths(models.outline(models.visible)).max(initial=0))
        # Either makes the device shade hidden fragments too, so only a scene that needs it gets it.
        self._clipping = defined(
            LOG_DEPTH=not camera.orthographic and bool(min(farthest, camera.far) > _PLAIN_DEPTH_RANGE * camera.near),
            CLIP_FAR=bool(farthest > camera.far),
        )

    def depths(self, camera: Camera, components: int = 1) -> Texture:
        """Of the opaque surfaces, and 0 where there is none."""
        device, size = self._device, camera.size
        with device.timed("surface depth"):
            depths, visible = device.texture(size, components), self._cull(camera)[1]
            depth_buffer = device.texture(size, dtype="depth")
            target = device.target([depths], depth_buffer, depth=Depth.NEAREST, clear=(0,))
            binding = bind(self._clipping, camera.inputs(), {"sample_of": (0, 1)}, defined(DEPTH_ONLY=1))
            self._models.draw(target, GBUFFER, visible, NOT_BLENDED, binding, shade_opaque=False)
        return depths

    def sides(self, front: GBuffer) -> list[GBuffer]:
        """It, its translucent back and its coat, where the scene has any. All are lit into the same radiances."""
        return [front, *(self._layer(front, is_coat) for is_coat in (False, True) if self._has_layers[is_coat])]

    def _layer(self, front: GBuffer, is_coat: bool) -> GBuffer:
        device, size = self._device, front.camera.size
        with device.timed("surfaces"):
            names = "geometry", "diffuse_roughness", "specular_f90", "shading_normal"
            planes, marks = (
                {name: device.texture(size, dtype=PLANES[name]) for name in names},
                device.texture(size, dtype="depth"),
            )
            target = device.target(list(planes.values()), marks, depth=Depth.NEAREST, clear=(0,))
            target.draw(LAYER, front.inputs(), {"is_coat": is_coat})
        return replace(front, planes={**front.planes, **planes}, depth_buffer=marks, is_layer=True, is_glossy=is_coat)

    def front_to_back(self, camera: Camera, sample: Sample, with_sky: bool) -> Iterator[GBuffer]:
        """The last holds the opaque surfaces and the sky."""
        frame, opaque = self._frame, self._draw(camera, sample, {})
        if with_sky and (program := frame.scene.sky.backdrop.program):
            with self._device.timed("surfaces"):
                target = self._device.target(opaque.radiances, opaque.depth_buffer, depth=Depth.WHERE_EMPTY)
                target.draw(WORLD, camera.inputs(), frame.nodes(program))
        if self._models.blended:
            yield from self._peels(opaque)
        yield opaque

    def _peels(self, opaque: GBuffer) -> Iterator[GBuffer]:
        before = opaque.planes["geometry"]
        for index in range(MAX_PEELS + 1):
            limits = {"opaque_geometry": opaque.planes["geometry"], "peeled_geometry": before, "first_peel": not index}
            with self._device.query as query:
                peel = self._draw(opaque.camera, opaque.sample, limits)
            if not query.samples:
                return
            if index < MAX_PEELS:
                before = peel.planes["geometry"]
                yield peel
        names = ", ".join(sorted(f'"{material.name}"' for material in self._models.blended)[:3])
        self._frame.warn(
            f"More than {MAX_PEELS} transparent surfaces lie behind each other ({names}), and the rest are left out. "
            "Use fewer, or an alpha that is all or nothing."
        )

    def _draw(self, camera: Camera, sample: Sample, peel_limits: Inputs) -> GBuffer:
        device = self._device
        with device.timed("surfaces"):
            planes = {plane: device.texture(camera.size, dtype=dtype) for plane, dtype in self._planes}
            depth_buffer, (culled_for, visible) = device.texture(camera.size, dtype="depth"), self._cull(camera)
            target = device.target(list(planes.values()), depth_buffer, depth=Depth.NEAREST, clear=(0,))
            binding = bind(self._clipping, camera.inputs(), {"sample_of": (sample.index, sample.count)}, peel_limits)
            binding = bind(binding, defined(LAYERED=self._is_layered))
            self._models.draw(target, GBUFFER, visible, [Opacity.BLENDED] if peel_limits else NOT_BLENDED, binding)
        return GBuffer(camera, culled_for, sample, planes, depth_buffer, transparent=bool(peel_limits))

    def _cull(self, camera: Camera) -> tuple[Camera, VisibilityList]:
        # Where rays may be cast, the size of a pixel decides that too.
        last = self._culled[0] if self._culled else None
        is_other = last and self._models.may_cast_rays and not np.allclose(last.pitch, camera.pitch, rtol=0.3, atol=0)
        if not (last and self._culled and last.closely_contains(camera)) or is_other:
            camera = camera.widened(_CULLING_MARGIN)
            self._culled = camera, self._models.seen_by(self._models.visible, camera)
        return self._culled
