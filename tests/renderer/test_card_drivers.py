"""Mesa's real drivers for AMD and NVIDIA compile every program. tools/fetch_card_drivers.sh gets them."""

import os
from pathlib import Path

import pytest

from support.blender import run_python

FOLDER = Path(os.environ.get("CARD_DRIVERS", "none")).absolute()
CARDS = {
    "AMD": {"LD_PRELOAD": "libamdgpu_noop_drm_shim.so", "AMDGPU_GPU_ID": "renoir"},
    "NVIDIA": {"LD_PRELOAD": "libnouveau_noop_drm_shim.so", "NOUVEAU_CHIPSET": "160"},
}


@pytest.mark.parametrize("card", CARDS)
def test_every_program_compiles(card, capsys):
    shim = next(FOLDER.glob(f"usr/lib/**/{CARDS[card]['LD_PRELOAD']}"), None)
    if not shim:
        pytest.skip("needs the drivers for cards, in $CARD_DRIVERS")
    environment = {
        **os.environ,
        **CARDS[card],
        "LD_LIBRARY_PATH": str(shim.parent),
        "__EGL_VENDOR_LIBRARY_DIRS": str(FOLDER / "usr/share/glvnd/egl_vendor.d"),
        "GALLIUM_THREAD": "0",
        "MESA_SHADER_CACHE_DISABLE": "true",
    }
    printed = run_python("-m", "support.card_driver", env=environment, timeout=600).stdout
    with capsys.disabled():
        print(f"\n{printed}")
    assert "registers" in printed
