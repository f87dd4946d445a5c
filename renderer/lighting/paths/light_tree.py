"""A hierarchy over lights, in which a point finds those that matter to it (Conty and Kulla 2018)."""

import numpy as np

from ...device import Rows, Struct
from ...resources.rays.bvh import curve_order

NODE = Struct(
    "light_node",
    centre="vec3",
    radius="float",  # negative for a sun or the World
    axis="vec3",  # of the cone that it shines into; toward a sun; zero for the World
    cone_cosine="float",  # -1 for none
    surface_power="float",  # its intensity, or from far away its irradiance
    fog_power="float",
    child="int",  # its first, or 0 for a leaf
    count="int",  # of its children, or of a leaf's triangles
    next="int",  # the node after all its children, or 0
    light="int",
    first="int",  # of a leaf's triangles
    instance="int",
)
_BRANCHES = 4


def light_tree(kinds: list[tuple[Rows, int]], first: int) -> tuple[Rows, int]:
    """Over the leaves of each kind, which has at most so many roots. The nodes are for a table from row `first` on.

    All the roots come first, and their number is returned.
    """
    trees = [_levels(leaves, most_roots) for leaves, most_roots in kinds if len(leaves)]
    roots = sum(len(levels[0]) for levels in trees)
    nodes = np.concatenate(
        [NODE.rows(0), *(levels[0] for levels in trees), *(it for levels in trees for it in levels[1:])]
    )
    nodes["next"] = first + NODE.texels * np.arange(1, len(nodes) + 1)
    nodes["next"][roots - 1 : roots] = 0
    root, below = 0, roots
    for levels in trees:
        parents, root = np.arange(root, root + len(levels[0])), root + len(levels[0])
        for level in levels[1:]:
            children = below + _BRANCHES * np.arange(len(parents))
            nodes["child"][parents] = first + NODE.texels * children
            nodes["next"][children + nodes["count"][parents] - 1] = nodes["next"][parents]
            parents, below = np.arange(below, below + len(level)), below + len(level)
    return nodes, roots


def _levels(leaves: Rows, most_roots: int) -> list[Rows]:
    """From the roots down. Each parent has the next few of the level below, which follow a space-filling curve."""
    levels = [leaves[curve_order(leaves["centre"].astype(float))] if len(leaves) > most_roots else leaves]
    while len(children := levels[0]) > most_roots:
        starts = np.arange(0, len(children), _BRANCHES)
        counts, centres, radii = np.diff(starts, append=len(children)), children["centre"], children["radius"]
        middles = (
            np.minimum.reduceat(centres - radii[:, None], starts)
            + np.maximum.reduceat(centres + radii[:, None], starts)
        ) / 2
        reaches = np.linalg.norm(centres - middles.repeat(counts, axis=0), axis=1) + radii
        powers = {name: np.add.reduceat(children[name], starts) for name in ("surface_power", "fog_power")}
        radius = np.maximum.reduceat(reaches, starts)
        levels.insert(0, NODE.rows(len(starts), centre=middles, radius=radius, cone_cosine=-1, count=counts, **powers))
    return levels
