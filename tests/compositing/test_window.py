from pathlib import Path

from support.window import run_in_window


def test_the_composite_in_a_real_window(blender, installed, tmp_path):
    """The steps are in window_steps.py."""
    steps = Path(__file__).with_name("window_steps.py")
    output = run_in_window(blender, installed, steps, tmp_path, size=(900, 1120)).stdout
    assert "every step passed" in output, output
    assert "Traceback" not in output, output
