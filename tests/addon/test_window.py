from pathlib import Path

from support.window import run_in_window


def test_the_sidebar_in_a_real_window(blender, installed, tmp_path):
    """The steps are in sidebar_steps.py."""
    steps = Path(__file__).with_name("sidebar_steps.py")
    output = run_in_window(blender, installed, steps, tmp_path, size=(1280, 800)).stdout
    assert "every step passed" in output, output
    # Blender only prints a panel's mistakes.
    assert not any(sign in output for sign in ("Traceback", "not found", "unknown operator")), output
