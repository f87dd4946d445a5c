"""Notices edits to the Texts of fog shaders and IES profiles, of which Blender tells nobody."""

import bpy

from ..render_engine.viewport import redraw_views
from . import fields
from .uniforms import update_controls

WATCH_SECONDS = 0.3

_fingerprints: dict[int, int] = {}  # by the Text's session_uid


def watch() -> float:
    """A timer. Brings the controls up to date, and has the viewport read the objects again."""
    used = [text for text in bpy.data.texts if text.users > text.use_fake_user]
    now = {text.session_uid: hash((text.name, text.as_string())) for text in used}
    changed = {uid for uid, fingerprint in now.items() if _fingerprints.get(uid) != fingerprint}
    # A final render reads the same objects, on another thread.
    if now == _fingerprints or bpy.app.is_job_running("RENDER"):
        return WATCH_SECONDS
    _fingerprints.clear()
    _fingerprints.update(now)
    for obj in bpy.data.objects:
        fog = obj.fogbank
        if fog.shader and fog.shader.session_uid in changed:
            if obj.is_editable and not (obj.override_library and obj.override_library.is_system_override):
                update_controls(fog)
            fields.mark_changed(fog)
            redraw_views(only_sidebars=False)
    for owner in (*bpy.data.lights, *bpy.data.node_groups) if changed else ():
        tree = getattr(owner, "node_tree", owner)
        profiles = (getattr(node, "ies", None) for node in (tree.nodes if tree else ()))
        if any(text and text.session_uid in changed for text in profiles):
            owner.update_tag()
            redraw_views(only_sidebars=False)
    return WATCH_SECONDS


def register() -> None:
    bpy.app.timers.register(watch, first_interval=WATCH_SECONDS, persistent=True)


def unregister() -> None:
    if bpy.app.timers.is_registered(watch):
        bpy.app.timers.unregister(watch)
    _fingerprints.clear()
