"""Runs a command line, and adds `blender -c fogbank ...` to Blender."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module

from ..scene.cards import CHOSEN_CARD
from ..scene.errors import FogbankError
from ..worker import process
from .arguments import make_parser

_commands: list[object] = []


def run(arguments: Sequence[str], program: str = "blender -c fogbank", start: Callable[[], None] = lambda: None) -> int:
    """The exit status: 0 for success, 1 for failure, 2 for wrong usage. `start` loads Blender where it is not yet."""
    try:
        options = make_parser(program).parse_args(arguments)
    except SystemExit as stop:
        return int(stop.code or 0)
    if card := getattr(options, "device", None):
        process.variables[CHOSEN_CARD] = card
    try:
        if options.command != "replay":
            start()
        import_module(f".{options.command}", __package__).run(options)
    except FogbankError as error:
        sys.stdout.flush()
        print(f"fogbank: {error}", file=sys.stderr, flush=True)
        return 1
    finally:
        process.variables.pop(CHOSEN_CARD, None)
    sys.stdout.flush()
    return 0


def register() -> None:
    import bpy

    _commands.append(bpy.utils.register_cli_command("fogbank", run))


def unregister() -> None:
    import bpy

    bpy.utils.unregister_cli_command(_commands.pop())
