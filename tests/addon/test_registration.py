"""Enabling and disabling."""

from support.blender import run_python

CYCLE = """
import bpy, fogbank

def traces():
    handlers = {name: len(value) for name in dir(bpy.app.handlers)
                if isinstance(value := getattr(bpy.app.handlers, name), list)}
    return (
        [name for name in dir(bpy.types) if "fogbank" in name.lower()],
        [hasattr(owner, "fogbank") for owner in (bpy.types.Scene, bpy.types.Object, bpy.types.Light)],
        dir(bpy.ops.fogbank),
        handlers,
        [panel for panel in bpy.types.Panel.__subclasses__() if "FOGBANK" in getattr(panel, "COMPAT_ENGINES", ())],
        [len(menu._dyn_ui_initialize()) for menu in (bpy.types.VIEW3D_MT_add, bpy.types.TEXT_MT_templates)],
        bpy.utils.preset_paths("fogbank"),
        bpy.app.timers.is_registered(watch),
    )

from fogbank.properties.shader_watch import watch
before = traces()
for _ in range(2):
    fogbank.register()
    fogbank.register()
    assert all(now != then for now, then in zip(traces(), before)), traces()
    bpy.context.scene.render.engine = "FOGBANK"
    fogbank.unregister()
    assert traces() == before, traces()
"""


def test_disabling_leaves_nothing_behind():
    assert "Error" not in run_python("-c", CYCLE).stdout
