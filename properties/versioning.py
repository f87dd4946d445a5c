"""The format version that a scene stores, and the steps that bring an older one up to date."""

from collections.abc import Callable

import bpy
from bpy.app.handlers import persistent


def _keep_direct_light(scene: bpy.types.Scene) -> None:
    """Format 1 had neither setting."""
    scene.fogbank.bounced_light = scene.fogbank.reflections = False


def _keep_custom_effort(scene: bpy.types.Scene) -> None:
    """Format 2 had no Paths: more Samples gave its bounces more rays."""
    scene.fogbank.paths = max(scene.fogbank.paths, scene.fogbank.samples)


def _keep_scattering(scene: bpy.types.Scene) -> None:
    """In format 3 a Multiple Scattering that was never set was 0, whatever the Volume bounces."""
    scene.fogbank.multiple_scattering = scene.fogbank.multiple_scattering


def _keep_all(_scene: bpy.types.Scene) -> None:
    """Format 5 only adds settings, which do nothing by default: absorption, and a cloud layer's image."""


# MIGRATIONS[0] takes a scene from version 1 to 2, and so on. Add a step whenever a stored setting changes its
# name, its meaning or its default.
MIGRATIONS: list[Callable[[bpy.types.Scene], None]] = [
    _keep_direct_light,
    _keep_custom_effort,
    _keep_scattering,
    _keep_all,
]


def current_version() -> int:
    return len(MIGRATIONS) + 1


def is_newer(scene: bpy.types.Scene) -> bool:
    """Whether a later Fogbank saved the scene, which may hold settings that this one ignores."""
    return bool(scene.fogbank.format_version > current_version())


@persistent
def upgrade_scenes(*_args: object) -> None:
    """Runs after loading and before saving. A scene with no version is new, so it only gets the stamp."""
    for scene in bpy.data.scenes:
        if scene.library or is_newer(scene):
            continue
        settings = scene.fogbank
        if settings.is_property_set("format_version"):
            for migrate in MIGRATIONS[max(settings.format_version, 1) - 1 :]:
                migrate(scene)
        settings.format_version = current_version()
