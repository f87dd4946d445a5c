"""A frame with any passes: the picture gives some, and variants of its scene give the others."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...scene import Scene, cryptomatte
from ...scene import frame as names
from ...scene.arrays import Floats
from ...scene.frame import COMBINED, FOG_LIGHT, Frame, light_group_of, of_group, volume_of
from ...scene.view import View
from ..resources import FrameContext
from . import data_passes, denoising, light_passes, variants
from .canvas import Canvas
from .catchers import catch_shadows, catcher_passes, has_catchers
from .frame import render_frame
from .panorama import render_panorama
from .regions import Orbit

Passes = dict[str, Floats]
Job = tuple[Scene, View, tuple[str, ...]]

_PICTURE, _CATCHERS, _EMITTED, _ONCE = "", "catchers", "emitted", "scattered once"
_VOLUME = {names.VOLUME_DIRECT, names.VOLUME_INDIRECT}
# The passes that others are worked out from.
_SOURCES = {
    **denoising.SOURCES,
    **dict.fromkeys(_VOLUME, (FOG_LIGHT,)),
}


def render_passes(
    frame: FrameContext,
    view: View,
    passes: tuple[str, ...],
    start_part: Callable[[int, int], None] = lambda index, count: None,
    orbit: Orbit | None = None,
) -> Frame:
    """`start_part` is told which of how many views the device's progress is now about."""
    frame = replace(frame, scene=variants.with_refraction(frame.scene))
    wanted = {*passes, *(source for name in passes for source in _SOURCES.get(name, ()))}
    blank = _blank(frame, view, wanted)
    wanted -= blank.keys()
    jobs = {key: job for key, job in _jobs(frame.scene, view, wanted).items() if job[2]}
    drawn: dict[str, Passes] = {}
    for number, (key, (scene, seen, own)) in enumerate(jobs.items()):

        def start(index: int, count: int, number: int = number) -> None:
            start_part(number * count + index, len(jobs) * count)

        # Light groups and volumes take turns with one set of shadow maps.
        slots = "share" if light_group_of(key) or volume_of(key) else key
        context = replace(frame, scene=scene, quality=scene.settings.quality, variant=slots) if key else frame
        if seen.panorama:
            drawn[key] = render_panorama(context, seen, own, start).passes
        else:
            start(0, 1)
            drawn[key] = render_frame(context, seen, own, None if key else orbit).passes
    pixels = _assembled(drawn, view, wanted) | blank
    return Frame(
        {name: pixels[name] for name in passes},
        warnings=tuple(dict.fromkeys(frame.warnings)),
        shader_errors=frame.shader_errors or {},
        seconds=frame.device.seconds,
    )


def render_canvas(frame: FrameContext, view: View, orbit: Orbit | None) -> tuple[Frame, Canvas]:
    """The frame gives the warnings. Only a picture with shadow catchers passes through the host."""
    device, passes = frame.device, (COMBINED, names.DEPTH)
    if has_catchers(frame.scene):
        drawn = render_passes(frame, view, passes, orbit=orbit)
        return drawn, Canvas(device, *(device.upload(drawn.passes[name], smooth=True) for name in passes))
    frame, canvas = replace(frame, scene=variants.with_refraction(frame.scene)), Canvas.blank(device, view.size)
    return render_frame(frame, view, passes, orbit, canvas), canvas


def _blank(frame: FrameContext, view: View, wanted: set[str]) -> Passes:
    """The passes that have nothing to show, or cannot be drawn."""
    labels, left_out = {volume.label for volume in frame.scene.volumes}, set[str]()
    for name in sorted(wanted):
        if cryptomatte.is_pass(name) and view.panorama:
            frame.warn("Cryptomatte is empty for a panoramic camera. Use the Object Index pass.")
        elif not (label := volume_of(name)) or (label in labels and frame.scene.settings.mode.is_lit):
            continue
        elif label in labels:
            frame.warn(f'The passes of fog volume "{label}" are empty in this mode. Use Froxel or Ray March.')
        left_out.add(name)
    return {name: np.zeros((*view.size[::-1], names.channels(name)), np.float32) for name in left_out}


def _jobs(scene: Scene, view: View, wanted: set[str]) -> dict[str, Job]:
    """The pictures to draw. The user's own comes first, since it names any fault in the user's terms."""
    own = wanted & {*names.CHANNELS, *light_passes.NAMES, *filter(cryptomatte.is_pass, wanted)}
    jobs: dict[str, Job] = {}
    catches = has_catchers(scene)
    if catches and wanted & {COMBINED, names.SHADOW_CATCHER}:
        own |= {*catcher_passes(view)}
        jobs[_CATCHERS] = variants.only_catchers(scene), view, (names.CATCHER_LIGHT,)
    glows = any(map(variants.may_glow, scene.volumes)) or any(any(each.medium.emission) for each in scene.layers)
    if glows and wanted & {names.EMISSION, *_VOLUME}:
        own.add(FOG_LIGHT)
        jobs[_EMITTED] = variants.only_emission(scene), view, (FOG_LIGHT,)
    if wanted & _VOLUME and scene.settings.multiple_scattering and (scene.volumes or scene.layers):
        jobs[_ONCE] = variants.scattered_once(scene), view, (FOG_LIGHT,)
    for name in filter(wanted.__contains__, data_passes.NAMES):
        jobs[name] = *data_passes.showing(scene, view, name), (COMBINED,)
    if names.AMBIENT_OCCLUSION in wanted:
        jobs[names.AMBIENT_OCCLUSION] = data_passes.showing_occlusion(scene), view, (COMBINED,)
    for group in sorted(set(map(light_group_of, wanted)) - {""}):
        shares = *names.GROUPED, *[names.CATCHER_SEEN] * catches
        jobs[of_group(COMBINED, group)] = variants.only_light_group(scene, group), view, shares
        own.update([of_group(names.PATH_LIGHT, group)] * (not variants.has_glowing_fog(scene, group)))
    for name in sorted(filter(volume_of, wanted)):
        variant = variants.volume_matte if name.startswith(names.VOLUME_MATTE) else variants.volume_light
        jobs[name] = variant(scene, volume_of(name)), view, (FOG_LIGHT,)
    return {_PICTURE: (scene, view, tuple(sorted(own))), **jobs}


def _assembled(drawn: dict[str, Passes], view: View, wanted: set[str]) -> Passes:
    pixels = drawn.pop(_PICTURE, {})
    if _CATCHERS in drawn:
        undisturbed = drawn.pop(_CATCHERS)[names.CATCHER_LIGHT]
        pixels[names.SHADOW_CATCHER] = catch_shadows(pixels, undisturbed, names.SHADOW_CATCHER in wanted)
    elif names.SHADOW_CATCHER in wanted:
        pixels[names.SHADOW_CATCHER] = np.ones((*view.size[::-1], 3), np.float32)
    if _EMITTED in drawn or wanted & _VOLUME:
        _split_fog_light(pixels, *(drawn.pop(key, {}).get(FOG_LIGHT) for key in (_EMITTED, _ONCE)))
    for key in list(filter(volume_of, drawn)):
        light = drawn.pop(key)[FOG_LIGHT][..., :3]
        pixels[key] = light.mean(axis=-1, keepdims=True) if names.channels(key) == 1 else light.copy()
    for key, passes in drawn.items():
        shown = passes[COMBINED] - passes.get(names.CATCHER_SEEN, 0)
        pixels[key] = np.ascontiguousarray(shown[..., : names.channels(key)])
        if group := light_group_of(key):
            pixels[key] += pixels.get(of_group(names.PATH_LIGHT, group), 0)
            pixels[of_group(FOG_LIGHT, group)] = np.ascontiguousarray(passes[FOG_LIGHT][..., :3])
    for name in {names.OBJECT_INDEX, names.MATERIAL_INDEX} & wanted:
        pixels[name] = pixels[name].round()
    return pixels | {name: denoising.guide(name, pixels, view) for name in denoising.SOURCES.keys() & wanted}


def _split_fog_light(pixels: Passes, emitted: Floats | None, once: Floats | None) -> None:
    """Each part is cut from what the others leave, so that they sum to Fog Light."""
    whole = pixels[FOG_LIGHT][..., :3]
    direct = whole.copy() if once is None else np.minimum(once[..., :3], whole)
    pixels[names.VOLUME_DIRECT], pixels[names.VOLUME_INDIRECT] = direct, whole - direct
    if emitted is not None:
        emission = np.minimum(emitted[..., :3], direct)
        direct -= emission
        if names.EMISSION in pixels:
            pixels[names.EMISSION] += emission
