"""Renders the doctor's scenes in a process of their own, and writes the report."""

import platform
import time
from collections.abc import Generator, Iterator
from dataclasses import replace
from importlib import metadata

import bpy
import numpy as np

from .. import compat
from ..scene.errors import FogbankError
from ..scene.frame import COMBINED, FOG_TRANSMITTANCE, Frame
from ..scene.settings import Mode, Settings
from ..version import version
from ..worker.client import Client
from ..worker.messages import Request
from .scenes import DOWN, Case, paper_cases, standard_scene

TOLERANCE = 0.03  # of the right value
ADVICE = "Update the graphics driver, and if that does not help, send this report to Fogbank's maintainers"


class Checkup:
    """`lines` grows while `steps` is iterated. No step waits longer than `patience` seconds for the render process."""

    def __init__(self, patience: float = 0.0) -> None:
        self.lines: list[tuple[str, str]] = []  # a label and its text
        self.problem = ""
        self.finished = False
        self._patience = patience
        self._client = Client()
        self.steps = self._steps()

    def report(self, start: int = 0) -> str:
        return "".join(f"{label:<26} {text}\n" for label, text in self.lines[start:])

    def _steps(self) -> Generator[None, None, None]:
        self.lines += _versions()
        try:
            with self._client:
                yield from self._check_all()
        except FogbankError as error:
            self.problem = str(error)
        self.lines.append(("Result", self.problem or "All right"))
        self.finished = True

    def _check_all(self) -> Iterator[None]:
        cases = paper_cases()
        yield from self._render(Request(cases[0].scene, DOWN, (COMBINED,)))
        self.lines.append(("Device", self._client.device.name))
        if self._client.device.warning:
            self.lines.append(("Warning", self._client.device.warning))
        checks = [(mode, case) for mode in Mode for case in cases if mode in case.modes]
        wrong = 0
        for mode, case in checks:
            verdict = yield from self._check(case, mode)
            wrong += not verdict.startswith("right")
            self.lines.append((f"{mode.name} {case.name}", verdict))
        if wrong:
            raise FogbankError(f"{wrong} of {len(checks)} test renders are wrong. {ADVICE}")
        for sun_tilt in (0.9, 1.0):  # the first compiles the shaders, and the sun moves so that no shadow is kept
            scene, view = standard_scene(sun_tilt)
            started = time.perf_counter()
            yield from self._render(Request(scene, view, (COMBINED,)))
        seconds = time.perf_counter() - started
        self.lines.append(("Standard scene", f"{seconds:.2f} s at {view.width} x {view.height}, Froxel, Medium"))

    def _check(self, case: Case, mode: Mode) -> Generator[None, None, str]:
        scene = replace(case.scene, settings=Settings(mode))
        try:
            frame = yield from self._render(Request(scene, DOWN, (COMBINED, FOG_TRANSMITTANCE)))
        except FogbankError as error:  # the other modes may still work
            return f"WRONG: {error}"
        mean = float(frame.passes[case.render_pass][..., :3].mean())
        is_right = abs(mean - case.right) <= TOLERANCE * case.right + case.slack  # False for NaN
        return f"{'right' if is_right else 'WRONG'}: {mean:.3f}, on paper {case.right:.3f}"

    def _render(self, request: Request) -> Generator[None, None, Frame]:
        self._client.submit(request)
        while not (frame := self._client.poll(self._patience)):
            yield
        return frame


def _versions() -> list[tuple[str, str]]:
    lines = [("Fogbank", version()), ("Blender", bpy.app.version_string), ("Python", platform.python_version())]
    lines += [("System", platform.platform()), ("numpy", np.__version__)]
    for package in ("moderngl", "glcontext"):  # without importing them, which only the render process does
        lines.append((package, next((found.version for found in metadata.distributions(name=package)), "missing")))
    try:
        compat.openvdb()
    except ImportError:
        return [*lines, ("OpenVDB", "not in this Blender: Volume objects cannot be rendered")]
    return [*lines, ("OpenVDB", "yes")]
