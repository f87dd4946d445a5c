"""Each test builds one scene from stock parts and has Cycles judge Fogbank's picture."""

import os
from pathlib import Path

import numpy as np
import pytest

from support import stock


def save_side_by_side(path, ours, cycles):
    from PIL import Image

    strip = np.concatenate([ours, cycles, 4 * np.abs(ours - cycles)], axis=1)[::-1, :, :3]
    Image.fromarray((255 * strip.clip(0, 1) ** (1 / 2.2)).astype(np.uint8)).save(path)


@pytest.fixture
def like_cycles(scene, request, tmp_path):
    """Asserts sum |ours - Cycles| / sum(Cycles) <= `within`, pixel by pixel. A `noisy` reference is denoised.

    Writes Fogbank, Cycles and their difference side by side into $FOGBANK_PICTURES, or the test's own folder.
    """

    def compare(within=0.05, *, samples=32, noisy=False, engine="fogbank", warning=None, bounces=False):
        from fogbank.render_engine import status

        stock.use_engine("cycles", samples, denoise=noisy, bounces=bounces)
        cycles = stock.render()
        stock.use_engine(engine, bounces=bounces)
        ours = stock.render()
        assert ours.shape == cycles.shape
        error = stock.relative_error(ours, cycles)
        picture = Path(os.environ.get("FOGBANK_PICTURES", tmp_path), f"{request.node.name}.png")
        save_side_by_side(picture, ours, cycles)
        print(f"{request.node.name}: {error:.2%} from Cycles")
        assert error <= within, f"see {picture}"
        assert ours[..., :3].sum() == pytest.approx(cycles[..., :3].sum(), rel=0.05)  # however much edges may differ
        assert np.abs(ours[..., 3] - cycles[..., 3]).mean() < 0.01
        assert [warning in each for each in status.latest.warnings] == ([True] if warning else [])
        return ours

    return compare
