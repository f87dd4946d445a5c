"""The sky's light in fog. How much of it arrives changes slowly, so blocks of columns share that."""

from ..gpu import Blend, Depth, Gpu
from ..media.columns import SLAB, Columns
from ..shader import Binding, Inputs
from .sky import SkyLight

_BLOCK = 4


def sky_openness(gpu: Gpu, sky: SkyLight, columns: Columns, binding: Binding, froxels: Inputs) -> Inputs:
    """For froxel/sky.glsl, in one slab."""
    block, groups = _BLOCK, sky.groups
    if columns.is_marched:
        # Neighbouring rays' steps lie at unlike depths. The samples take turns with the directions instead.
        block, groups = 1, sky.share_of(*columns.sample_inputs["sample_of"])
    width, height = (-(-side // block) for side in columns.camera.size)
    size = width, height * SLAB
    probes = {name: gpu.texture(name, size) for name in ("place_depth", "view_g")}
    marks = gpu.texture("sky probes", size, dtype="depth")
    openness, spare, blockers = (gpu.texture(f"sky in fog {index}", size, smooth=True) for index in range(3))
    inputs = {**binding.inputs, **froxels, **sky.inputs, **probes, "block": block, "block_count": (width, height)}
    gpu.draw_into(list(probes.values()), marks, depth=Depth.MARK)
    gpu.draw_quads(gpu.shader("froxel/sky_probes.glsl"), inputs)
    gpu.draw_into([openness, blockers], marks, blend=Blend.ADD, depth=Depth.WHERE_DRAWN, clear=(0,))
    shader = gpu.shader("froxel/sky_openness.glsl", binding.defines)
    shader.set(inputs)
    for group in groups:
        gpu.draw_quads(shader, group)
    inputs["blocker_sum"] = blockers
    for reach in sky.blur_reaches[:2]:
        gpu.draw_into([spare], marks, depth=Depth.WHERE_DRAWN, clear=(0,))
        gpu.draw_quads(gpu.shader("froxel/sky_blur.glsl"), {**inputs, "unblurred": openness, "reach": reach})
        openness, spare = spare, openness
    return {**inputs, "sky_openness": openness}
