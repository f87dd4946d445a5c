"""Turns a height layer that has a Ground into a volume over that terrain."""

from collections.abc import Callable
from itertools import product

import numpy as np
from bpy.types import PropertyGroup

from ..scene.arrays import Floats
from ..scene.fog import HeightLayer, Shape, Volume
from ..scene.geometry import Instances, Mesh, Model
from ..scene.outdoors import MIST_THINNING, Ground
from .changes import uid_of
from .checked import Checked, Warn
from .instances import InstanceTable
from .interning import changed

_FLOOR_MARGIN = 0.01  # of the volume's height


def on_ground(
    layer: HeightLayer, stored: PropertyGroup, table: InstanceTable, kept: Callable[[Model], Model], warn: Warn
) -> Volume | HeightLayer:
    """The layer itself where it cannot lie on its Ground."""
    owner, members = f'Height layer "{layer.name}"', {uid_of(obj) for obj in stored.ground.original.all_objects}
    found = [
        (kept(changed(model, instances=table.of(rows))), prototype.meshes[model.mesh])
        for prototype, rows in table.rows.items()
        if prototype.objects and prototype.objects[0] in members
        for model in prototype.models
        if len(rows) and len(prototype.meshes[model.mesh].triangles)
    ]
    corners = np.concatenate([np.zeros((0, 3)), *(_corners(*each) for each in found)])
    if not found or not np.ptp(corners[:, :2], axis=0).all():
        warn(
            f'{owner}: its Ground "{stored.ground.name}" has no surface that renders and shows from above, so the '
            "layer is flat. Put the terrain into that collection."
        )
        return layer
    if layer.falloff <= 0:
        warn(f"{owner} is flat, since only fog that thins upward can lie on its Ground. Raise its Falloff above 0.")
        return layer
    low, high = corners.min(axis=0), corners.max(axis=0)
    high[2] += max(layer.base_height, 0) + MIST_THINNING / layer.falloff
    low[2] -= _FLOOR_MARGIN * (high[2] - low[2])
    pooling = Checked(stored, owner, warn).number("pooling", 0, 1)
    return Volume(
        layer.name,
        Shape.BOX,
        Instances.at(np.eye(4)),
        layer.medium,
        bounds=(tuple(low.tolist()), tuple(high.tolist())),
        height_falloff=layer.falloff,
        ground=Ground(tuple(model for model, _ in found), layer.base_height, pooling),
        noise=layer.noise,
        casts_shadow=False,
    )


def _corners(model: Model, mesh: Mesh) -> Floats:
    """Of each instance's box, in the world."""
    local = np.array(list(product(*((axis.min(), axis.max()) for axis in mesh.positions.T), (1.0,))))
    return np.asarray(local @ model.instances.matrices[:, :3].swapaxes(1, 2)).reshape(-1, 3)
