"""Materials, baked into cells on each triangle (Yuksel et al. 2010, "Mesh Colors"), for rays wider than those."""

import numpy as np

from ....scene.arrays import Ints
from ....scene.geometry import Model
from ....scene.materials import Opacity
from ....scene.settings import Quality
from ...device import Binding, Depth, Device, Program, Size, Texture, Words, bind
from ...device.textures import ASSETS
from ..frame import FrameContext
from .materials import Materials
from .meshes import RayMesh

PLACES = Program("resources/rays/cache_places.glsl", few_fragments=True)
# As in surface_cache.glsl. Where no material is layered, the last is left out.
PLANES = "diffuse_roughness", "specular_f90", "emission", "normal_opacity", "layers"
_WIDTH = 1024
_CELLS_PER_PATH, _MOST_CELLS = 12_000, 1_000_000  # the cache grows with the Paths, so that more come closer
_TELLING = 4  # times as many go to what glows or has holes, since that shapes direct light


def surface_planes(device: Device, materials: Materials, size: Size) -> dict[str, Texture]:
    return {name: device.texture(size, cure=ASSETS) for name in PLANES[: 4 + materials.defines.defines["LAYERED"]]}


def lay_out(
    frame: FrameContext,
    models: list[Model],
    meshes: dict[str, RayMesh],
    materials: Materials,
    rows: np.ndarray,
    placements: list[Ints],
) -> tuple[Words, int]:
    """Gives the instances' `rows` their cells. Returns the regions that cache_places.glsl reads, and the cell count."""
    regions = [[0, 0, 0, 0], *([cell, 0, 0, 0] for cell in materials.cells.values())]
    wants = np.zeros(len(models))
    for index, model in enumerate(models):
        mesh, slots = meshes[model.mesh], frame.scene.meshes[model.mesh].slots
        worn = [(slot, key) for slot, key in enumerate(model.materials) if key and key not in materials.cells]
        for slot, key in enumerate(model.materials):
            if key in materials.cells and not regions[cell := materials.cells[key]][1]:
                wearing = (
                    np.array([slot == 0]) if slots is None else np.minimum(slots, len(model.materials) - 1) == slot
                )
                regions[cell][1:3] = int(placements[index][0] * wearing.any()), 1 + int(wearing.argmax())
        if worn:
            is_telling = any(
                any(it.glow) or it.opacity is not Opacity.OPAQUE for it in (materials.worn[key] for _, key in worn)
            )
            growth = np.abs(model.instances.matrices[:, :3, :3]).sum(axis=(1, 2)).sum() / 3
            wants[index] = (mesh.area**0.5 * growth + 1e-30) * (_TELLING if is_telling else 1)

    budgets = (
        min(_CELLS_PER_PATH * max(frame.quality.paths, Quality.paths), _MOST_CELLS) * wants / (wants.sum() + 1e-60)
    )
    parts, end = [np.array(regions, np.int64)], len(regions)
    for index in np.flatnonzero(wants).tolist():
        own, cells = np.flatnonzero(rows["model"] == index), meshes[models[index].mesh].cells
        # A crowd that the cache has no room for looks like its first.
        count = len(own) if len(own) * cells <= max(budgets[index], _MOST_CELLS / np.count_nonzero(wants)) else 1
        fineness = max(int((budgets[index] / (count * cells)) ** 0.5), 1)
        firsts = end + cells * fineness**2 * np.arange(count, dtype=np.int64)
        rows["first_cell"][own], rows["fineness"][own] = firsts, fineness
        parts.append(np.column_stack([firsts, placements[index][:count], 0 * firsts, 0 * firsts]))
        end += count * cells * fineness**2
    return np.concatenate(parts).astype(np.uint32), end


def bake(frame: FrameContext, materials: Materials, table: Binding, cells: int) -> Binding:
    """For surface_cache.glsl."""
    device, size = frame.device, (_WIDTH, cells // _WIDTH + 3 | 1)
    planes = surface_planes(device, materials, size)
    with device.timed("surface cache"):
        places, groups = (device.texture(size, dtype=dtype, cure=ASSETS) for dtype in ("u4", "depth"))
        device.target([places], groups, depth=Depth.MARK).draw(PLACES, table, {"cell_count": cells})
        target = device.target(list(planes.values()), groups, depth=Depth.WHERE_MARKED, clear=(0,))
        unused = {"hits": places, "path_states": places, "path_directions": places, "row_starts": places}
        walking = {"scene_table": table.inputs["scene_table"], "world_origin": frame.origin}
        materials.run(target, walking, unused, {"places": places}, baking=True)
    return bind({f"cached_{name}": plane for name, plane in planes.items()}, materials.defines)
