"""A camera with a negative scale. All passes draw right-handed views, so it is drawn unmirrored and flipped."""

from dataclasses import replace
from math import pi

import numpy as np

from ...scene.frame import DENOISING_NORMAL, Frame
from ...scene.view import View


def unmirrored(view: View) -> View:
    """The right-handed view that has the same rays, from right to left."""
    if not view.is_mirrored:
        return view
    (left, right, bottom, top), crop, lens = view.window, view.crop, view.lens
    return replace(
        view,
        matrix=view.matrix * (-1, 1, 1, 1),
        window=(-right, -left, bottom, top),
        crop=crop and (view.width - crop[2], crop[1], view.width - crop[0], crop[3]),
        lens=lens and replace(lens, rotation=pi - lens.rotation),
    )


def as_seen_by(view: View, frame: Frame) -> Frame:
    """From the frame of `unmirrored(view)`."""
    if not view.is_mirrored:
        return frame
    passes = {name: np.flip(pixels, axis=1).copy() for name, pixels in frame.passes.items()}
    if DENOISING_NORMAL in passes:  # the one pass that is in the camera's space
        passes[DENOISING_NORMAL][..., 1 if view.panorama else 0] *= -1
    return replace(frame, passes=passes)
