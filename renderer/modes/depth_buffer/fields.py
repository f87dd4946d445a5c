"""Where in its bounds a volume has fog, on a coarse grid. The lit modes' own media fill it, so any shape will do."""

from dataclasses import dataclass, replace

import numpy as np

from ....scene.arrays import Floats, Ints
from ....scene.fog import Profile, Volume
from ...resources import FrameContext
from ...resources.media import Media
from ...resources.media.columns import SLAB, Columns, looking_down
from ...resources.media.gathering import read_sums

SIDE = 3 * SLAB
_MOST_OWN_FIELDS = 64  # past this, instances that are drawn alike share the first one's


@dataclass(frozen=True, eq=False)
class Fields:
    densities: Floats  # (fields, x, y, z) with an empty voxel all around, as shares of each field's typical density
    of_instance: Ints
    typical: Floats  # each instance's density where it has fog
    albedos: Floats  # each instance's, as a grey

    def at(self, instances: Ints, points: Floats) -> Floats:
        """At points (instances, ..., 3) that are -1..1 across the bounds."""
        voxels = np.clip((points + 1) * (SIDE / 2) + 0.5, 0, SIDE + 0.999).astype(np.float32)
        low = voxels.astype(np.int32)
        x, y, z = np.moveaxis(voxels - low, -1, 0)
        side, flat = SIDE + 2, self.densities.ravel()
        first = low @ (side**2, side, 1) + self.of_instance[instances].reshape(-1, *[1] * (points.ndim - 2)) * side**3

        def along_z(start: Ints) -> Floats:
            return flat[start] * (1 - z) + flat[start + 1] * z

        def along_y(start: Ints) -> Floats:
            return along_z(start) * (1 - y) + along_z(start + side) * y

        return along_y(first) * (1 - x) + along_y(first + side**2) * x


def survey(frame: FrameContext, media: Media, records: Ints) -> Fields:
    """Of the instances with these indices in `media`."""
    batch_of, is_own = media.batch_of[records], media.where(_depends_on_place)[records]
    is_own &= np.cumsum(is_own) <= _MOST_OWN_FIELDS
    _, firsts, of_instance = np.unique(np.where(is_own, -1 - records, batch_of), True, True)

    grids = np.array([_grid(frame, media, int(record)) for record in records[firsts]]).reshape(-1, 2, SIDE, SIDE, SIDE)
    densities, scatterings = grids.swapaxes(0, 1)
    totals = densities.sum(axis=(1, 2, 3)) + 1e-30
    typical = (densities**2).sum(axis=(1, 2, 3)) / totals + 1e-30
    shares = np.pad(densities / typical[:, None, None, None], [(0, 0)] + [(1, 1)] * 3).astype(np.float32)

    # Instances that share a field may still differ in density and colour.
    extinction, scattering = (media.records[name][records].mean(axis=1) for name in ("sigma_t", "sigma_s"))
    has_program = media.where(lambda volume: volume.program or volume.shader)[records]
    extinction = np.maximum(extinction, 1e-30)
    scales = np.where(has_program, 1, extinction / extinction[firsts][of_instance])
    albedos = np.where(has_program, (scatterings.sum(axis=(1, 2, 3)) / totals)[of_instance], scattering / extinction)
    return Fields(shares, of_instance, typical[of_instance] * scales, albedos.clip(0, 1))


def _depends_on_place(volume: Volume) -> bool:
    follows_space = volume.profile is Profile.HALFSPACE or (volume.anchor is not None) or volume.height_falloff
    return bool(follows_space or volume.noise or volume.shader or volume.program or volume.edge_fade)


def _grid(frame: FrameContext, media: Media, record: int) -> Floats:
    """Extinction and scattering as greys, (2, x, y, z)."""
    matrix = media.from_unit[record]
    # In Blender units, so that noise is filtered to the size of a voxel.
    size = np.linalg.norm(matrix[:3, :3], axis=0)
    camera = looking_down(np.array([-size, size]), (SIDE, SIDE))
    camera = replace(camera, matrix=matrix @ np.diag([*(1 / size), 1]) @ camera.matrix)
    sums = read_sums(frame, media, Columns.open(frame.device, camera, SIDE), media.only(record))
    from_top = sums[:2, ..., :3].mean(axis=-1, dtype=float)
    return from_top[:, ::-1].transpose(0, 3, 2, 1) / (2 * size[2] / SIDE)
