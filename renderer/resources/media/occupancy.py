"""Where within its bounds a volume has any fog. Nodes, a shader or a grid often leave most of a box empty."""

import numpy as np

from ....scene.arrays import Floats
from .. import boxes
from ..frame import FrameContext
from . import Media
from .columns import Columns, looking_down
from .gathering import read_sums

_SIDE = 32  # voxels of one look at the fog, and so the steps in which the bounds move
_MOST_LOOKS = 8  # among more volumes, each one's own bounds hardly matter
_STRAY = 1e-6  # the share of the fog that may lie past each face: less than any wisp that shows


def occupied_boxes(frame: FrameContext, media: Media) -> Floats:
    """In the world, for each instance."""
    return frame.kept(("occupied boxes", frame.quality), media.content, lambda: _find(frame, media))


def _find(frame: FrameContext, media: Media) -> Floats:
    around = boxes.around(media.corners)
    unknown = np.flatnonzero(media.where(lambda volume: volume.program or volume.shader) & ~media.endless)
    for instance in unknown.tolist() if len(unknown) <= _MOST_LOOKS else ():
        box = around[instance]
        columns = Columns.open(frame.device, looking_down(box, (_SIDE, _SIDE)), _SIDE)
        sums = np.nan_to_num(read_sums(frame, media, columns, media.only(instance)), posinf=0)[:, ::-1, ..., :3]
        amounts = sum(each / (each.sum() + 1e-30) for each in sums[::2].sum(axis=-1, dtype=np.float64))  # fog and glow
        if np.any(amounts):
            shares = np.cumsum([np.sum(amounts, axis) for axis in ((0, 1), (0, 2), (1, 2))], axis=1) / np.sum(amounts)
            steps = np.array([(shares < _STRAY).sum(axis=1), (shares < 1 - _STRAY).sum(axis=1) + 1])
            around[instance] = box[0] + steps / _SIDE * np.ptp(box, axis=0)
    return around
