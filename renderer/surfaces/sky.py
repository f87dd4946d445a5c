"""The sky's light on surfaces. Its visibility is found about as finely as the fog's grid."""

from ..device import Blend, Depth, Inputs, Program, bind
from ..lighting.environment import Environment
from ..lighting.sky import SkyLight
from ..resources import FrameContext
from .gbuffer import MARK, GBuffer
from .shading_cache import cache_place, cache_textures, unattenuated

VISIBILITY = Program("surfaces/sky_visibility.glsl")
RESOLVE = Program("surfaces/sky_resolve.glsl", few_fragments=True)
BLUR = Program("surfaces/sky_blur.glsl")
SKY = Program("surfaces/sky.glsl")
_SUMS = ("arriving_sum", "open_sum", "blocker_sum", "unattenuated_sum")


def sky_visibility(
    frame: FrameContext, sky: SkyLight, environment: Environment, gbuffer: GBuffer, block: int
) -> Inputs:
    """A shading cache for sky.glsl. Samples take turns with the directions."""
    device, camera = frame.device, gbuffer.camera
    size = -(-camera.size[0] // block), -(-camera.size[1] // block)
    cache, place = cache_textures(frame, size), cache_place(camera, block)
    sums = {name: device.texture(size) for name in _SUMS[: len(cache) + 1]}
    with device.timed("sky on surfaces"):
        marks = device.texture(size, dtype="depth")
        device.target([sums[_SUMS[0]]], marks, depth=Depth.NEAREST, clear=(0,)).draw(
            MARK, gbuffer.inputs(), {"block": block}
        )
        target = device.target(list(sums.values()), marks, blend=Blend.ADD, depth=Depth.WHERE_DRAWN, clear=(0,))
        inputs = bind(gbuffer.inputs(), sky.binding, environment.ambient)
        for group in sky.share_of(gbuffer.sample.index, gbuffer.sample.count):
            target.draw(VISIBILITY, inputs, group, {"block": block, "direct": 0})
        device.target(list(cache.values())).draw(RESOLVE, gbuffer.inputs(), sums, {"block": block}, unattenuated(frame))

        # An even number of rounds, back and forth between the cache and two sums that are done with.
        shares = [texture for name, texture in cache.items() if name != "cached_shape"]
        spares = list(sums.values())[: len(shares)]
        shape = {"cached_shape": cache["cached_shape"], "blocker_sum": sums["blocker_sum"], "block": block}
        for reach in sky.blur_reaches:
            own = {
                "cached": shares[0],
                "cached_unattenuated": shares[-1],
                "reach": reach,
                "to_cache": place["to_cache"],
            }
            device.target(spares).draw(BLUR, camera.inputs(), shape, own)
            shares, spares = spares, shares
    return {**cache, **place}


def add_sky(frame: FrameContext, sky: SkyLight, environment: Environment, gbuffer: GBuffer, visibility: Inputs) -> None:
    device, sample, inputs = frame.device, gbuffer.sample, {**gbuffer.inputs(), **environment.ambient}
    target = device.target(gbuffer.radiances, gbuffer.depth_buffer, blend=Blend.ADD, depth=Depth.ERASE_DRAWN)
    target.draw(
        SKY, inputs, visibility, {"panorama": environment.panorama, "sky_texel": sky.texel}, unattenuated(frame)
    )
    # What the cache missed. Every group has equally many samples.
    turns = max(each for each in range(1, len(sky.groups) + 1) if sample.count % each == 0)
    # With as many outputs as the cache has sums, llvmpipe compiles this slow program only once.
    unused = [device.texture(gbuffer.camera.size) for _ in range(2 * device.is_software)]
    target = device.target(
        [*gbuffer.radiances, *unused], gbuffer.depth_buffer, blend=Blend.ADD, depth=Depth.WHERE_DRAWN
    )
    for group in sky.share_of(sample.index, turns):
        target.draw(VISIBILITY, inputs, sky.binding, group, {"block": 1, "direct": turns})
