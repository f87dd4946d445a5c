"""The command line's options."""

import argparse
import re
from pathlib import Path

from ..scene.settings import PRESETS, Mode
from ..version import version

LAST_FRAME = 1_048_574  # Blender's


def _size(text: str) -> tuple[int, int]:
    size = re.fullmatch(r"(\d{1,9})[xX](\d{1,9})", text)
    if not size or not all(4 <= int(side) <= 65536 for side in size.groups()):
        raise argparse.ArgumentTypeError("write it as WIDTHxHEIGHT, such as 1280x720, each from 4 to 65536")
    return int(size[1]), int(size[2])


def _frame(text: str) -> int:
    if not re.fullmatch(r"-?\d{1,9}", text) or abs(int(text)) > LAST_FRAME:
        raise argparse.ArgumentTypeError(f"write a whole number up to {LAST_FRAME}")
    return int(text)


def _name(text: str) -> str:
    return text.upper().replace("-", "_")


def _add_scene_options(command: argparse.ArgumentParser) -> "argparse._MutuallyExclusiveGroup":
    """Gives the group that chooses the frames."""
    command.add_argument("file", type=Path, help="the .blend file")
    command.add_argument("--mode", type=_name, choices=[mode.name for mode in Mode])
    command.add_argument("--quality", type=_name, choices=[*PRESETS, "CUSTOM"])
    command.add_argument("--size", type=_size, metavar="WIDTHxHEIGHT", help="in pixels")
    command.add_argument("--scene", metavar="NAME")
    command.add_argument("--camera", metavar="NAME")
    command.add_argument("--trust", action="store_true", help="run the file's Python scripts and scripted drivers")
    when = command.add_mutually_exclusive_group()
    when.add_argument("-f", "--frame", type=_frame, help="the frame to render")
    return when


def make_parser(program: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=program, description="Fogbank, a Blender render engine for fog.")
    parser.add_argument("--version", action="version", version=f"Fogbank {version()}")
    commands = parser.add_subparsers(dest="command", required=True)

    render = commands.add_parser(
        "render",
        help="render a .blend file",
        description="Render a .blend file with Fogbank. What is not given comes from the file, which is not changed.",
    )
    render.add_argument("-o", "--output", help="the picture; its extension picks the format, and #### is the frame")
    _add_scene_options(render).add_argument(
        "-a", "--animation", action="store_true", help="render the scene's frame range"
    )

    capture = commands.add_parser("capture", help="save one frame's scene, to replay without Blender")
    capture.add_argument("-o", "--output", type=Path, required=True, help="the capture")
    _add_scene_options(capture)

    replay = commands.add_parser("replay", help="render a capture, and print the time of each pass")
    replay.add_argument("file", type=Path, help="the capture")
    replay.add_argument("-o", "--output", type=Path, help="the PNG picture; by default beside the capture")
    replay.add_argument("--quality", type=_name, choices=list(PRESETS))

    doctor = commands.add_parser("doctor", help="print the device and the versions, and check every mode against paper")
    for command in (render, replay, doctor):
        command.add_argument("--device", metavar="CARD", help="the graphics card: its number, or part of its name")
    return parser
