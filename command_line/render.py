"""`fogbank render`."""

import os
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

import bpy

from .. import compat
from ..compositing.wiring import proxy_of
from ..render_engine import status
from ..scene.errors import FogbankError

Named = TypeVar("Named", bound=bpy.types.ID)

FORMATS = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".exr": "OPEN_EXR",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".webp": "WEBP",
    ".hdr": "HDR",
    ".tga": "TARGA",
    ".bmp": "BMP",
}


def opened(options: Namespace) -> bpy.types.Scene:
    """The file's scene, as the options change it."""
    _open(options.file, options.trust)
    scene = _named(bpy.data.scenes, options.scene, "scene") if options.scene else bpy.context.scene
    _apply(options, scene)
    return scene


def run(options: Namespace) -> None:
    scene = opened(options)
    if options.output:
        _set_output(scene.render, options.output, options.animation)
    if options.animation:
        _require_writable(Path(scene.render.frame_path(frame=scene.frame_start)))
        render_scene(scene, animation=True)
        first, last = (scene.render.frame_path(frame=frame) for frame in (scene.frame_start, scene.frame_end))
        print(first if first == last else f"{first} to {last}")
    else:
        print(_render_still(scene, numbered=not options.output))


def render_scene(scene: bpy.types.Scene, animation: bool = False) -> None:
    """Raises FogbankError where Blender would only report."""
    status.latest.forget_scene()
    try:
        outcome = bpy.ops.render.render(scene=scene.name, animation=animation)
    except RuntimeError as error:
        raise FogbankError(status.latest.error or _reason(error)) from None
    if status.latest.error or "FINISHED" not in outcome:
        raise FogbankError(status.latest.error or "The render was cancelled")


def _reason(error: RuntimeError) -> str:
    return str(error).strip().removeprefix("Error: ")


def _open(path: Path, trust: bool) -> None:
    if not path.is_file():
        raise FogbankError(f'There is no file "{path}"')
    try:
        if trust:
            bpy.ops.wm.open_mainfile(filepath=os.path.abspath(path), use_scripts=True)
        else:  # as the user's preferences say
            bpy.ops.wm.open_mainfile(filepath=os.path.abspath(path))
    except RuntimeError as error:
        raise FogbankError(f'Cannot open "{path}": {_reason(error)}') from None
    if bpy.app.autoexec_fail:
        print(f"Warning: {bpy.app.autoexec_fail_message} was not run. Add --trust if you trust the file")


def _named(candidates: Iterable[Named], name: str, kind: str) -> Named:
    by_name = {candidate.name: candidate for candidate in candidates}
    if name not in by_name:
        others = ", ".join(f'"{other}"' for other in by_name) or "none"
        raise FogbankError(f'The file has no {kind} called "{name}". It has: {others}')
    return by_name[name]


def _apply(options: Namespace, scene: bpy.types.Scene) -> None:
    if not proxy_of(scene):  # a composite keeps its engine
        scene.render.engine = "FOGBANK"
    for name in ("mode", "quality"):
        if value := getattr(options, name):
            _stop_animating(scene, f"fogbank.{name}")
            setattr(scene.fogbank, name, value)
    if options.size:
        scene.render.resolution_x, scene.render.resolution_y = options.size
        scene.render.resolution_percentage = 100
    if options.camera:
        scene.camera = _named((obj for obj in scene.objects if obj.type == "CAMERA"), options.camera, "camera")
        for marker in scene.timeline_markers:  # which would switch to another
            marker.camera = None
    if options.frame is not None:
        scene.frame_set(options.frame)
    if not (scene.camera or any(obj.type == "CAMERA" for obj in scene.objects)):
        raise FogbankError(f'Scene "{scene.name}" has no camera. Add one with Add > Camera, and save the file')


def _stop_animating(scene: bpy.types.Scene, path: str) -> None:
    """Keyframes and drivers would overrule the option."""
    if animation := scene.animation_data:
        for curve in (*compat.keyframe_curves(animation), *animation.drivers):
            curve.mute |= curve.data_path == path


def _set_output(render: bpy.types.RenderSettings, output: str, animation: bool) -> None:
    """With no extension, the file's own format stays. So does multilayer EXR, for .exr."""
    suffix = Path(output).suffix.lower()
    is_folder = output.endswith(("/", os.sep)) or Path(output).is_dir()
    if is_folder or "#" in suffix:
        suffix = ""
    if suffix and suffix != render.file_extension:
        if suffix not in FORMATS:
            raise FogbankError(f'Cannot write "{suffix}" files. End the name with one of {", ".join(FORMATS)}')
        compat.set_image_format(render.image_settings, FORMATS[suffix])
    path = output if output.startswith("//") else os.path.abspath(output)
    if is_folder:
        path = os.path.join(path, "####")
    elif animation and suffix and "#" not in os.path.basename(path) and not render.is_movie_format:
        path = f"{path[: -len(suffix)]}####{path[-len(suffix) :]}"  # or Blender writes a.png0001.png
    render.filepath, render.use_file_extension = path, True


def _render_still(scene: bpy.types.Scene, numbered: bool) -> str:
    render = scene.render
    if render.is_movie_format:
        raise FogbankError("The file's output is a video. Add --animation, or name a picture with -o")
    path = bpy.path.abspath(render.filepath)
    if numbered or "#" in os.path.basename(path):
        path = render.frame_path(frame=scene.frame_current)
    elif not Path(path).suffix:
        path += render.file_extension
    _require_writable(Path(path))
    render_scene(scene)
    try:
        bpy.data.images["Render Result"].save_render(path, scene=scene)
    except RuntimeError as error:
        raise FogbankError(f'Cannot write "{path}": {_reason(error)}') from None
    return str(path)


def _require_writable(path: Path) -> None:
    """Before a long render, not after it."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FogbankError(f'Cannot make the folder "{path.parent}": {error.strerror}') from None
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise FogbankError(f'Cannot write "{path}": permission denied. Choose another place with -o')
