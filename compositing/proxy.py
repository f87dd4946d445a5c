"""The proxy scene: empty, and there only so that Blender calls Fogbank during another engine's render."""

from collections.abc import Container

import bpy
from bpy.types import Scene, ViewLayer, bpy_struct

from ..scene.composite import FOG_BOUNCE
from . import extra_passes, wiring

_HOST = "fogbank_host"  # the name that the host had when it was last seen


def new(host: Scene) -> Scene:
    scene = bpy.data.scenes.new(f"{host.name} Fog")
    scene[wiring.MARK], scene[_HOST] = {}, host.name
    scene.fogbank.surface_dimming = True  # so that the socket stays, whatever the host's setting
    scene.render.engine = "FOGBANK"
    scene.view_layers[0].name = "Fog"
    return scene


def left_behind(host: Scene) -> Scene | None:
    """The host's proxy scene, where the user has deleted its node."""
    in_use = [wiring.proxy_of(scene) for scene in bpy.data.scenes]
    idle = (scene for scene in bpy.data.scenes if wiring.is_proxy(scene) and scene not in in_use)
    return next((scene for scene in idle if scene.get(_HOST) == host.name and not scene.library), None)


def free_layer(scene: Scene, taken: Container[str]) -> ViewLayer:
    return next((layer for layer in scene.view_layers if layer.name not in taken), None) or scene.view_layers.new("Fog")


def obstacle(host: Scene) -> str:
    """Why Blender will not render the proxy scene along with the host, if so."""
    render = host.render
    if render.use_single_layer:
        return "Renders have no fog while Render Single Layer is on. Turn it off in the View Layer tab"
    if render.use_multiview and render.views_format == "MULTIVIEW":
        return "Multi-View renders have no fog. Use Stereo 3D, or render each camera by itself"
    return ""


def follow(scene: Scene, host: Scene) -> None:
    """Copies the few settings that Blender reads from the proxy scene, such as the camera that a render needs."""
    if scene.library:
        return
    if scene.get(_HOST) != host.name:
        scene[_HOST] = host.name
    # In a file that was opened before the add-on was enabled, the passes' sockets are dead. An old one lacks some.
    for node in wiring.proxy_nodes(host):
        if FOG_BOUNCE not in node.outputs and node.layer:
            node.layer = node.layer
    extra_passes.offer(scene, host)
    camera = host.camera or next((obj for obj in host.objects if obj.type == "CAMERA"), None)
    _update(scene, "camera", camera)
    for name in ("resolution_x", "resolution_y", "resolution_percentage", "pixel_aspect_x", "pixel_aspect_y"):
        _update(scene.render, name, getattr(host.render, name))
    _update(scene.render, "use_multiview", host.render.use_multiview)
    if host.render.use_multiview:
        for name in ("use_border", "border_min_x", "border_max_x", "border_min_y", "border_max_y"):
            _update(scene.render, name, getattr(host.render, name))
        for eye, hosts_eye in zip(scene.render.stereo_views, host.render.stereo_views, strict=False):
            _update(eye, "use", hosts_eye.use)


def stop_render(scene: Scene) -> None:
    """Stops the render when Blender next comes to the proxy scene. Only a missing camera can, in a second scene."""
    scene.camera = None


def _update(owner: bpy_struct, name: str, value: object) -> None:
    if getattr(owner, name) != value:  # setting anything has Blender evaluate again
        setattr(owner, name, value)
