"""The shadows of wide lights and glowing meshes in one view's fog, from rays.

Their light without shadows has no noise, and the share of it that arrives is smooth. So only that share is sampled, on
a coarse grid, and blurred (Heitz et al. 2018). Lamps and meshes have a share each: the patches that stand in for meshes
are not all that rays find, and the difference would darken the lamps.
"""

import numpy as np

from ....scene.arrays import Floats
from ...device import GRID_SIZE, Binding, Program, defined, no_power_of_two
from ...lighting import Lighting
from ...resources import FrameContext, boxes
from ...resources.media.columns import SLAB, Slices
from ...surfaces.viewpoint import Viewpoint

TRACE = Program("modes/sampled/traced_shadows.glsl")
BLUR = Program("modes/sampled/traced_blur.glsl")
_RAYS_PER_STEP = 0.4  # of a cell, for each of the Light Steps
_MESHES = 2  # as TRACED is for them
_BLUR_ROUNDS = 2
_RAY_COST = 8  # in fragments
_EVERYWHERE = np.array([[-1e15] * 3, [1e15] * 3])


def traced_shadows(frame: FrameContext, lighting: Lighting, view: Viewpoint, breaks: Floats) -> Binding:
    """For traced_share.glsl. A cell is two of the view's columns wide, and one slice deep."""
    device, media, integrator, quality = frame.device, lighting.media, lighting.integrator, frame.quality
    if not (integrator and lighting.traced and media.visible.any()):
        return Binding()
    width, height = map(no_power_of_two, view.camera.fitted(max(min(quality.grid_size, max(view.camera.size)) // 2, 8)))
    camera, count = view.camera.resized((2 * width, 2 * height)), -(-quality.slices // SLAB) * SLAB
    box = _EVERYWHERE if (media.visible & media.endless).any() else boxes.union(media.corners[media.visible])
    rays = max(round(_RAYS_PER_STEP * quality.light_steps), 1)
    inputs = {
        **camera.inputs(),
        **Slices(breaks, count, spare=1).inputs(),
        "geometry": view.rasterizer.depths(camera),
        "fog_box": (box.mean(axis=0), np.ptp(box, axis=0) / 2 + 1e-20),
        "anisotropy": media.records["anisotropy"][media.visible].mean(),
        "shadow_rays": rays,
    }
    size, shares = (width * count // SLAB, height * SLAB), {}
    with device.timed("traced shadows"):
        for kind in sorted(lighting.traced):
            cells, spare = ([device.texture(size, smooth=True, cure=GRID_SIZE) for _ in range(2)] for _ in range(2))
            own = Binding({**inputs, "of_meshes": kind == _MESHES}, {"FOG": 1})
            device.target(cells).draw(TRACE, integrator.shadows, lighting.phases.shared, own, cost=_RAY_COST * rays)
            for turn in range(_BLUR_ROUNDS):
                own = Binding({"arriving": cells[0], "unshadowed": cells[1], "column_count": (width, height)})
                device.target(spare).draw(BLUR, own, defined(LAST=turn == _BLUR_ROUNDS - 1))
                cells, spare = spare, cells
            shares["mesh_shares" if kind == _MESHES else "lamp_shares"] = cells[0]
    return Binding({**shares, "to_traced": camera.projection, "traced_size": (width, height, count - 1)})
