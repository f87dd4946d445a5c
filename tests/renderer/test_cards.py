"""The choice among graphics cards, on machines that are made up."""

import sys
from types import SimpleNamespace

import pytest

from fogbank.renderer.device import context, egl
from fogbank.renderer.device.egl import EglDevice
from fogbank.scene import Scene, cards
from fogbank.scene.cards import BLENDERS_CARD, CHOSEN_CARD
from fogbank.scene.errors import FogbankError
from fogbank.worker import process
from fogbank.worker.client import Client
from support.built import view

INTEL, SOFTWARE = "Mesa Intel(R) UHD Graphics 630 (CFL GT2)", "llvmpipe (LLVM 15.0.6, 256 bits)"
NVIDIA, CUDA = "NVIDIA GeForce RTX 4090/PCIe/SSE2", context.CUDA_CARDS
LAPTOP = [(INTEL, EglDevice()), (NVIDIA, EglDevice(True, 0)), (SOFTWARE, EglDevice())]


def farm(*cuda_numbers):
    return [*((NVIDIA, EglDevice(True, number)) for number in cuda_numbers), (SOFTWARE, EglDevice())]


@pytest.fixture
def choose(monkeypatch):
    """Gives the number of the device that is left open, and the warning. One without a name cannot be opened."""

    def choose(machine, variables, glx=None, platform="linux"):
        def create(require, standalone, device_index=None, **libraries):
            name = glx if device_index is None else machine[device_index][0]
            assert not current
            if not name:
                raise RuntimeError("eglInitialize failed")
            current.append(device_index)
            choose.woken.append(device_index)
            info = {"GL_RENDERER": name}
            return SimpleNamespace(info=info, version_code=require, __exit__=lambda *_: None, release=current.pop)

        current, choose.woken = [], []
        for name in (CHOSEN_CARD, BLENDERS_CARD, CUDA, "DISPLAY"):
            monkeypatch.delenv(name, raising=False)
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        monkeypatch.setattr(context, "sys", SimpleNamespace(platform=platform, executable="python.exe"))
        monkeypatch.setattr(context, "moderngl", SimpleNamespace(create_context=create))
        monkeypatch.setattr(context, "_has_card", lambda: True)
        monkeypatch.setattr(egl, "devices", lambda: [device for _, device in machine])
        card = context.describe(context.create_context())
        return *current, card.warning

    return choose


@pytest.mark.parametrize(
    ("machine", "variables", "number", "warning"),
    [
        (LAPTOP, {}, 0, ""),
        (LAPTOP, {BLENDERS_CARD: NVIDIA}, 1, ""),
        (LAPTOP, {BLENDERS_CARD: "NVIDIA GeForce RTX 4090"}, 1, ""),  # as Vulkan spells them
        (LAPTOP, {BLENDERS_CARD: "Intel(R) UHD Graphics 630 (CFL GT2)"}, 0, ""),
        (LAPTOP, {BLENDERS_CARD: SOFTWARE}, 0, ""),
        (LAPTOP, {BLENDERS_CARD: "NVIDIA GeForce RTX 4090 Ti"}, 0, "and Blender on NVIDIA"),
        (LAPTOP, {BLENDERS_CARD: INTEL, CHOSEN_CARD: "4090"}, 1, ""),
        (LAPTOP, {CHOSEN_CARD: "geforce"}, 1, ""),
        (LAPTOP, {CHOSEN_CARD: "2"}, 2, ""),
        (LAPTOP, {BLENDERS_CARD: INTEL, CUDA: "0"}, 1, ""),
        (LAPTOP[::-1], {}, 1, ""),
        ([("", EglDevice()), (SOFTWARE, EglDevice())], {}, 1, "draws on the processor"),
        (farm(None, 1, 0), {CUDA: "2,1"}, 2, ""),
        (farm(None, 1, 0), {CUDA: "2,1", CHOSEN_CARD: "0"}, 0, ""),
        (farm(None, None), {CUDA: ""}, 2, "hides the card"),
        (farm(None, None), {CUDA: "-1"}, 2, "hides the card"),
        (farm(None, None), {CUDA: "1"}, 0, "does not tell which card"),
    ],
)
def test_the_choice_on_linux(choose, machine, variables, number, warning):
    opened, said = choose(machine, variables)
    assert opened == number
    assert warning in said if warning else not said


@pytest.mark.parametrize("variables", [{CUDA: "2"}, {CHOSEN_CARD: "2"}])
def test_other_jobs_cards_are_left_alone(choose, variables):
    choose(farm(None, None, 0), variables)
    assert choose.woken == [2]


def test_a_card_that_only_glx_reaches(choose):
    assert choose([LAPTOP[0], LAPTOP[2]], {"DISPLAY": ":0", BLENDERS_CARD: NVIDIA}, glx=NVIDIA) == (None, "")
    assert choose(LAPTOP[2:], {"DISPLAY": ":0"}, glx=NVIDIA) == (None, "")


@pytest.mark.parametrize("chosen", ["radeon", "9"])
def test_a_card_that_is_not_there_is_refused(choose, chosen):
    with pytest.raises(FogbankError, match=rf'fits "{chosen}".*0: Mesa Intel.*1: NVIDIA.*2: llvmpipe'):
        choose(LAPTOP, {CHOSEN_CARD: chosen})


def test_windows_names_the_program_whose_setting_decides(choose):
    _, warning = choose([], {BLENDERS_CARD: NVIDIA}, glx=INTEL, platform="win32")
    assert '"python.exe" in Windows\' Graphics settings' in warning


@pytest.mark.parametrize(
    ("variables", "is_asked"),
    [({}, True), ({BLENDERS_CARD: NVIDIA}, True), ({BLENDERS_CARD: INTEL}, False), ({CHOSEN_CARD: "intel"}, False)],
)
def test_optimus_is_asked_for_the_fast_card(monkeypatch, variables, is_asked):
    monkeypatch.setattr(process, "sys", SimpleNamespace(platform="win32"))
    assert ("SHIM_MCCOMPAT" in process._with_card(variables)) == is_asked


def test_one_model_under_two_drivers():
    opengl = "AMD Radeon RX 6700 XT (radeonsi, navi22, LLVM 15.0.6, DRM 3.49, 6.1.0-18-amd64)"
    assert cards.same_model(opengl, "AMD Radeon RX 6700 XT (RADV NAVI22)")
    assert not cards.same_model(opengl, "AMD Radeon Graphics (RADV RENOIR)")


@pytest.mark.skipif(sys.platform != "linux", reason="only EGL lists devices")
@pytest.mark.parametrize("variable", [CHOSEN_CARD, "GLCONTEXT_DEVICE_INDEX"])
def test_the_real_driver_lists_its_devices(monkeypatch, variable):
    monkeypatch.setenv(variable, "63")
    with Client() as client, pytest.raises(FogbankError, match=r'fits "63".*There are \d+: \w'):
        client.render(Scene(), view())
