"""The light of suns and lamps at a list of points, on surfaces or in fog."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Floats
from ...device import Device, Program
from ..lamps import Lamps
from ..suns import Sun
from .lists import Batch
from .rays import Points

SUN, LAMP = (Program(f"lighting/indirect/{name}.glsl") for name in ("sun", "lamp"))


@dataclass(frozen=True, eq=False)
class Direct:
    """A row for each point: what a white surface reflects, or what fog would scatter if it did so evenly."""

    radiance: Floats
    from_suns: Floats  # their share of it
    flux: Floats  # the mean of the directions to the lights


def direct_light(
    device: Device,
    suns: list[Sun],
    lamps: Lamps | None,
    points: Points,
    way_back: Floats,
    unblocked: Callable[[Floats, Floats], Floats],
) -> Direct:
    """`way_back` leads from each point through free space, to where its ray came from.

    The suns' maps hold only what is in view, so `unblocked` gives the light that gets along rays toward them.
    """
    positions, normals = points.positions, points.normals
    batch = Batch(device, len(positions), 2)
    inputs = {"points": batch.column(positions, points.widths), "normals": batch.column(normals)}
    inputs["ways_back"] = batch.column(way_back)
    for sun in suns:
        direction, seen = sun.lamp.matrix[:3, 2].astype(np.float32), np.ones_like(positions)
        if sun.lamp.casts_shadow:
            facing = np.flatnonzero(normals @ direction >= 0)
            seen[facing] = unblocked(positions[facing], np.broadcast_to(direction, (len(facing), 3)))
        batch.target.draw(SUN, inputs, sun.binding, {"unblocked": batch.column(seen)})
    with device.timed("indirect: lamps"):
        for index in range(len(lamps.rows) if lamps else 0):
            assert lamps
            kind = lamps.kinds[lamps.kind_of[index]]
            batch.target.draw(LAMP, inputs, lamps.binding, kind, instances=range(index, index + 1))
    light, flux = batch.read()
    total = np.abs(light[:, :3].mean(axis=1)) + 1e-30
    return Direct(light[:, :3], (light[:, 3] / total).clip(0, 1), flux[:, :3] / total[:, None])
