"""Splits a G-buffer into one for each lobe, so that the same lights can shade them one by one."""

from dataclasses import replace

from ..device import Depth, Device, Program
from .gbuffer import GBuffer

LOBE = Program("surfaces/lobe.glsl", few_fragments=True)


def lobe_of(device: Device, gbuffer: GBuffer, glossy: bool) -> GBuffer:
    size = gbuffer.camera.size
    planes = {name: device.texture(size, dtype="f2") for name in ("diffuse_roughness", "specular_f90")}
    marks = device.texture(size, dtype="depth")
    target = device.target(list(planes.values()), marks, depth=Depth.NEAREST, clear=(0,))
    target.draw(LOBE, gbuffer.inputs(), {"glossy": glossy})
    return replace(gbuffer, planes={**gbuffer.planes, **planes}, depth_buffer=marks, is_glossy=glossy)
