from math import pi

import bpy
import numpy as np

from support import by_hand, stock


def test_four_steps_over_eight_frames_look_like_thirty_two(draw, scene):
    """Sunlight falls through slats, so each ray crosses bands of light and shadow whose sum is known."""
    stock.assign(scene.render, resolution_x=48, resolution_y=32)
    stock.card((0, 10, 0), 40, stock.glow((0, 0, 0))).visible_shadow = False
    stock.light("SUN", 4 * pi, angle=0)
    stock.assign(scene.fogbank, global_density=0.05, light_steps=1, shadow_size=4096)  # so that steps make the error

    def stopped_by(y):
        return 1 - np.exp(-0.05 * by_hand.distance_to(y))

    def error(steps, frames, expected):
        stock.assign(scene.fogbank, march_steps=steps, samples=frames)
        return np.abs(draw("RAYMARCH").light[..., 0] - expected).sum() / expected.sum()

    # One layout's error depends on how its edges happen to lie among the steps.
    errors = []
    for spans in np.sort(np.random.default_rng(0).uniform(0.3, 9.7, (6, 10))).reshape(6, -1, 2):
        slats = [stock.box((0, (start + end) / 2, 5), (12, end - start, 0.05), stock.matte()) for start, end in spans]
        expected = stopped_by(10) - sum(stopped_by(end) - stopped_by(start) for start, end in spans)
        errors.append([error(steps, frames, expected) for steps, frames in ((4, 8), (4, 1), (32, 1))])
        bpy.data.batch_remove(slats)
    accumulated, single, many = np.mean(errors, axis=0)
    assert accumulated < 1.25 * many
    assert accumulated < single / 4
