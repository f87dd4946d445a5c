"""The sky's visibility from the fog. It changes slowly, so blocks of columns share it."""

from ...device import GRID_SIZE, Binding, Blend, Depth, Device, Inputs, Program, defined, no_power_of_two
from ...lighting.environment import GROUP
from ...lighting.sky import SkyLight
from ...resources import Sample
from ...resources.media.columns import SLAB, Columns
from ...resources.media.integration import Slab

PROBES = Program("modes/sampled/sky_probes.glsl", few_fragments=True)
VISIBILITY = Program("modes/sampled/sky_visibility.glsl")
BLUR = Program("modes/sampled/sky_blur.glsl", few_fragments=True)
_BLOCK = 4
_GROUPS_PER_TRACED = 12  # a probe traces one in so many of the directions, and the blur shares them out


def sky_visibility(
    device: Device, sky: SkyLight, shadows: Binding, columns: Columns, slab: Slab, sample: Sample
) -> Inputs:
    """For sky.glsl. `shadows` is for shadow_ray.glsl."""
    # Jittered rays' steps lie at unlike depths. The samples take turns with the directions instead.
    block = 1 if columns.dither else _BLOCK
    width, height = (no_power_of_two(-(-side // block)) for side in columns.camera.size)
    size, blocks = (width, height * SLAB), {"block": block, "block_count": (width, height)}
    probes = {name: device.texture(size, cure=GRID_SIZE) for name in ("place_depth", "view_g")}
    marks = device.texture(size, dtype="depth", cure=GRID_SIZE)
    visibility, spare, blockers = (device.texture(size, smooth=True, cure=GRID_SIZE) for _ in range(3))
    target = device.target(list(probes.values()), marks, depth=Depth.MARK)
    target.draw(PROBES, columns.camera.inputs(), blocks, slab.froxels)
    target = device.target([visibility, blockers], marks, blend=Blend.ADD, depth=Depth.WHERE_DRAWN, clear=(0,))
    if sky.traced:
        rays = {"sky_rays": -(-len(sky.groups) // _GROUPS_PER_TRACED) * GROUP, "sky_group": slab.index}
        target.draw(
            VISIBILITY,
            sky.binding,
            shadows,
            probes,
            sky.traced,
            rays,
            defined(BY_RAYS=1),
            cost=GROUP * rays["sky_rays"],
        )
    for group in () if sky.traced else sky.share_of(sample.index, sample.count):
        target.draw(VISIBILITY, sky.binding, probes, group)
    inputs = {**columns.camera.inputs(), **blocks, "blocker_sum": blockers, "place_depth": probes["place_depth"]}
    for reach in sky.blur_reaches[:2]:
        target = device.target([spare], marks, depth=Depth.WHERE_DRAWN, clear=(0,))
        target.draw(BLUR, inputs, {"unblurred": visibility, "reach": reach})
        visibility, spare = spare, visibility
    return {**blocks, "blocker_sum": blockers, "sky_visibility": visibility}
