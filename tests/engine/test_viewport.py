from pathlib import Path

from support.window import run_in_window


def test_rendered_shading_in_a_real_window(blender, installed, tmp_path):
    """The steps are in viewport_steps.py. Their screenshots stay in pytest's temporary folder."""
    steps = Path(__file__).with_name("viewport_steps.py")
    output = run_in_window(blender, installed, steps, tmp_path, size=(660, 580)).stdout
    assert "every step passed" in output, output
    assert "Traceback" not in output, output
