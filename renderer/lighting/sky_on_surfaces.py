"""The sky's light on surfaces. How much of it arrives is found about as finely as the fog's grid."""

from typing import TYPE_CHECKING

from ..gpu import Blend, Depth
from ..shader import Inputs
from ..surfaces import Layer
from . import Lighting
from .memo import memo_place, memo_textures, receiver_inputs
from .sky import SkyLight

if TYPE_CHECKING:
    from ..stage import Stage

_SUMS = ("arriving_sum", "open_sum", "blocker_sum", "undimmed_sum")


def sky_memo_of(stage: "Stage", lighting: Lighting, sky: SkyLight, layer: Layer, name: str) -> Inputs:
    """For surface/sky.glsl. Samples take turns with the directions."""
    gpu = stage.gpu
    block = max(round(max(stage.camera.size) / stage.quality.grid_size), 1) | 1
    size = -(-layer.camera.size[0] // block), -(-layer.camera.size[1] // block)
    memo, place = memo_textures(stage, f"{name} sky", size), memo_place(layer.camera, block)
    sums = {kind: gpu.texture(f"sky {kind}", size) for kind in _SUMS[: len(memo) + 1]}
    inputs = {**receiver_inputs(stage, layer), **sky.inputs, **sums, **place, "block": block, "direct": 0}
    with gpu.timed("sky on surfaces"):
        gpu.draw_into(list(sums.values()), blend=Blend.ADD, clear=(0,))
        shader = gpu.shader("surface/sky_openness.glsl", lighting.defines)
        shader.set(inputs)
        for group in sky.share_of(*layer.sample):
            gpu.draw_quads(shader, group)
        gpu.draw_into(list(memo.values()))
        gpu.draw_quads(gpu.shader("surface/sky_shares.glsl", {"UNDIMMED": stage.settings.surface_dimming}), inputs)

        # An even number of rounds, back and forth between the memo and two sums that are done with.
        shares = [texture for kind, texture in memo.items() if kind != "memo_shape"]
        spares = list(sums.values())[: len(shares)]
        for reach in sky.blur_reaches:
            gpu.draw_into(spares)
            own = {"unblurred": shares[0], "undimmed_unblurred": shares[-1], "memo_shape": memo["memo_shape"]}
            gpu.draw_quads(gpu.shader("surface/sky_blur.glsl"), {**inputs, **own, "reach": reach})
            shares, spares = spares, shares
    return {**memo, **place}


def add_sky(stage: "Stage", lighting: Lighting, sky: SkyLight, layer: Layer, memo: Inputs) -> None:
    gpu, (index, count) = stage.gpu, layer.sample
    inputs = {**receiver_inputs(stage, layer), **sky.inputs}
    gpu.draw_into(layer.radiances, layer.depth_buffer, blend=Blend.ADD, depth=Depth.ERASE_DRAWN)
    gpu.draw_quads(gpu.shader("surface/sky.glsl", {"UNDIMMED": stage.settings.surface_dimming}), {**inputs, **memo})
    # What the memo missed. Every group has equally many samples.
    turns = max(each for each in range(1, len(sky.groups) + 1) if count % each == 0)
    gpu.draw_into(layer.radiances, layer.depth_buffer, blend=Blend.ADD, depth=Depth.WHERE_DRAWN)
    shader = gpu.shader("surface/sky_openness.glsl", lighting.defines)
    shader.set({**inputs, "block": 1, "direct": turns})
    for group in sky.share_of(index, turns):
        gpu.draw_quads(shader, group)
