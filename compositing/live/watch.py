"""Finds the viewports that should show live fog, and calls their views when Blender evaluates or draws."""

import time
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple, cast

import bpy
import gpu
from bpy.app.handlers import persistent
from bpy.types import Area, Depsgraph, Region, Scene, SpaceView3D, ViewLayer

from ...render_engine.viewport import POLL_SECONDS, redraw_views
from .. import hiding, wiring
from .blending import draw_message
from .view import LiveView, Progress

_IDLE_SECONDS = 0.25  # nothing announces a change of shading, of layout, or of a setting by a script

Key = tuple[int, int, bool]  # the addresses of a region and its depsgraph; whether it shows the scene's lamps

views: dict[Key, LiveView] = {}
_hidden: dict[int, set[int]] = {}  # by the address of each depsgraph that has lost its fog: the objects hidden in it
_draw_handlers: list[object] = []


class Place(NamedTuple):
    depsgraph: Depsgraph
    space: SpaceView3D
    region: Region


def _is_on(host: Scene, layer: ViewLayer) -> bool:
    """As in a render, a view layer has no fog while its group is muted."""
    if not (host.fogbank.live_composite and host.render.engine in wiring.HOSTS and host.render.use_compositing):
        return False
    return layer.name in _fogged_layers(host.session_uid, int(time.monotonic() / _IDLE_SECONDS))


@lru_cache(maxsize=8)
def _fogged_layers(host_uid: int, _moment: int) -> set[str]:
    """Kept for a moment, because a large tree takes too long to read at every poll."""
    hosts = (scene for scene in bpy.data.scenes if scene.session_uid == host_uid)
    return {layer for host in hosts for layer in wiring.layers(host).values()}


def _key(region: Region, depsgraph: Depsgraph, space: SpaceView3D) -> Key:
    return region.as_pointer(), depsgraph.as_pointer(), space.shading.use_scene_lights_render


def _places() -> dict[Key, Place]:
    found = {}
    for window in bpy.context.window_manager.windows:
        spaces = [
            (area, cast(SpaceView3D, area.spaces.active)) for area in window.screen.areas if area.type == "VIEW_3D"
        ]
        spaces = [(area, space) for area, space in spaces if space.shading.type == "RENDERED"]
        if spaces and (depsgraph := window.view_layer.depsgraph) and _is_on(window.scene, window.view_layer):
            for area, space in spaces:
                for region in (each for each in area.regions if each.type == "WINDOW"):
                    found[_key(region, depsgraph, space)] = Place(depsgraph, space, region)
    return found


def progress_in(area: Area | None) -> Progress | None:
    """Of the live fog that is furthest behind in a 3D View. None where it has none."""
    regions = {region.as_pointer() for region in area.regions} if area else set()
    found = {view.progress for key, view in views.items() if key[0] in regions}
    return next((progress for progress in Progress if progress in found), None)


def _depsgraphs() -> Iterator[tuple[Scene, ViewLayer, int]]:
    for scene in bpy.data.scenes:
        yield from ((scene, layer, layer.depsgraph.as_pointer()) for layer in scene.view_layers if layer.depsgraph)


def _match(places: dict[Key, Place]) -> None:
    """Opens and closes views. Blender then evaluates their scenes, and `_after_evaluation` does the rest."""
    changed = places.keys() ^ views.keys()
    for key in changed:
        if key in views:
            views.pop(key).refinement.client.close()
        else:
            views[key] = LiveView()
    if changed:
        for scene, _, address in _depsgraphs():
            if any(address == key[1] for key in changed):
                hiding.mark_changed(scene)
        redraw_views(only_sidebars=False)


def _tick() -> float | None:
    if not (bpy.app.is_job_running("RENDER") and bpy.context.window_manager.is_interface_locked):
        _match(places := _places())
        for key, place in places.items():
            if views[key].poll():
                place.region.tag_redraw()
    _set_draw_handlers(bool(views))
    if not all(view.refinement.settled for view in views.values()):
        return POLL_SECONDS
    windows = bpy.context.window_manager.windows
    return _IDLE_SECONDS if views or any(wiring.proxy_of(window.scene) for window in windows) else None


def _wake() -> None:
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
    bpy.app.timers.register(_tick, persistent=True)


@persistent
def _after_edit(host: Scene, depsgraph: Depsgraph) -> None:
    _after_evaluation(host, depsgraph, is_same_frame=True)


@persistent
def _after_frame(host: Scene, depsgraph: Depsgraph) -> None:
    _after_evaluation(host, depsgraph, is_same_frame=False)


def _after_evaluation(host: Scene, depsgraph: Depsgraph, is_same_frame: bool) -> None:
    """Before the host hears of the update: Fogbank reads the scene with its fog, and leaves it without."""
    if depsgraph.mode != "VIEWPORT":
        return
    if not bpy.app.timers.is_registered(_tick) and wiring.proxy_of(host):
        _wake()
    address = depsgraph.as_pointer()
    if views and not _is_on(host, depsgraph.view_layer):  # at once, or Fogbank's own viewport would miss the fog
        _match(_places())
    own = {key: view for key, view in views.items() if key[1] == address}
    if not (own or address in _hidden) or (is_same_frame and not depsgraph.updates):
        return
    # Touching a material has the reader and the host go through every object again.
    keeps_materials = (
        own and is_same_frame and all(view.has_scene for view in own.values()) and _only_moves_or_lights(depsgraph)
    )
    if address in _hidden:
        hiding.reveal_objects(depsgraph, _hidden.pop(address))
        if not keeps_materials:
            hiding.reveal_volumes(depsgraph)
    if own:
        places = _places()
        if not keeps_materials:
            hiding.hide_glass_interiors(depsgraph)
        for key in own.keys() & places.keys():
            own[key].read(depsgraph, places[key].space)
        if not keeps_materials:
            hiding.reveal_volumes(depsgraph)
        _hidden[address] = hiding.hide_fog(depsgraph)


def _only_moves_or_lights(depsgraph: Depsgraph) -> bool:
    """Whether objects have only moved, or lamps changed. A material may follow the camera."""

    def is_plain(update: bpy.types.DepsgraphUpdate) -> bool:
        if not isinstance(block := update.id, bpy.types.Object):
            return isinstance(block, bpy.types.Light)
        return block.type == "LIGHT" or not (update.is_updated_geometry or block.type == "CAMERA")

    return all(map(is_plain, depsgraph.updates))


def _drawn_view() -> LiveView | None:
    context = bpy.context
    space, depsgraph = cast(SpaceView3D, context.space_data), context.view_layer.depsgraph
    is_rendered = depsgraph and space.shading.type == "RENDERED" and context.scene.render.engine in wiring.HOSTS
    if not is_rendered or _shown_pass(context.scene, space) != "COMBINED":
        return None
    return views.get(_key(context.region, cast(Depsgraph, depsgraph), space))


def _shown_pass(host: Scene, space: SpaceView3D) -> str:
    return str(space.shading.path_resolve("cycles.render_pass" if host.render.engine == "CYCLES" else "render_pass"))


def _before_picture() -> None:
    """Only now is the linear picture bound. Later callbacks are given the overlays, past the colour management."""
    if view := _drawn_view():
        view.picture = gpu.state.active_framebuffer_get()


def _after_picture() -> None:
    if view := _drawn_view():
        was_settled = view.refinement.settled
        view.draw(bpy.context, cast(Depsgraph, bpy.context.view_layer.depsgraph))
        if was_settled and not view.refinement.settled:
            _wake()


def _after_overlays() -> None:
    if (view := _drawn_view()) is None:
        return
    overlay = cast(SpaceView3D, bpy.context.space_data).overlay
    if view.error:  # whatever the overlays: the view must not pass for a scene with no fog
        draw_message(bpy.context, f"No fog: {view.error}", is_error=True)
    elif view.progress is Progress.WORKING and overlay.show_overlays and overlay.show_text:
        draw_message(bpy.context, view.progress.value, is_error=False)


def _set_draw_handlers(are_needed: bool) -> None:
    if are_needed and not _draw_handlers:
        stages = {"PRE_VIEW": _before_picture, "POST_VIEW": _after_picture, "POST_PIXEL": _after_overlays}
        _draw_handlers.extend(SpaceView3D.draw_handler_add(call, (), "WINDOW", stage) for stage, call in stages.items())
    while _draw_handlers and not are_needed:
        SpaceView3D.draw_handler_remove(_draw_handlers.pop(), "WINDOW")


@persistent
def _before_loading(*_: object) -> None:
    _match({})


@persistent
def _after_loading(*_: object) -> None:
    _hidden.clear()
    _wake()


HANDLERS = (
    ()
    if bpy.app.background
    else (
        ("depsgraph_update_post", _after_edit),
        ("frame_change_post", _after_frame),
        ("load_pre", _before_loading),
        ("load_post", _after_loading),
    )
)


def register() -> None:
    if not bpy.app.background:
        _wake()


def unregister() -> None:
    """While the handlers are still there, to give the host its fog back."""
    _match({})
    if _hidden:
        for _, layer, address in _depsgraphs():
            if address in _hidden:
                layer.update()
        _hidden.clear()
    _set_draw_handlers(False)
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
