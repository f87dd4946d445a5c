"""`fogbank doctor`."""

from argparse import Namespace

from ..doctor.checkup import Checkup
from ..scene.errors import FogbankError
from ..worker.client import WAKE_SECONDS


def run(_options: Namespace) -> None:
    checkup, shown = Checkup(WAKE_SECONDS), 0
    while not checkup.finished:
        next(checkup.steps, None)
        print(checkup.report(shown), end="", flush=True)
        shown = len(checkup.lines)
    if checkup.problem:
        raise FogbankError(checkup.problem)
