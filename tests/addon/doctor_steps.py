"""Runs in a real Blender window for test_doctor.py."""

import os
import signal
import sys
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).parents[1]))
from bl_ext.user_default.fogbank.doctor import checkup, preferences

from support.in_window import drive_each, fill_window_with_view, screen, screenshot, until, until_gone, views

ADDON = "bl_ext.user_default.fogbank"
FIRST_CASE = checkup.paper_cases()[:1]  # the others have a test of their own
checkup.paper_cases = lambda: FIRST_CASE


def open_the_preferences():
    yield from fill_window_with_view()
    views()[0].type = "PREFERENCES"
    bpy.context.preferences.active_section = "ADDONS"
    bpy.context.window_manager.addon_search = "Fogbank"
    bpy.ops.preferences.addon_expand(module=ADDON)
    yield 1.0
    assert isinstance(bpy.context.preferences.addons[ADDON].preferences, preferences.FogbankPreferences)
    assert not bpy.ops.fogbank.copy_report.poll()


def check_while_blender_stays_free():
    data, before = set(bpy.data.user_map()), screen()
    bpy.ops.fogbank.doctor()
    assert not bpy.ops.fogbank.doctor.poll()
    pid = yield from process_of_the_check()
    os.kill(pid, signal.SIGSTOP)
    yield 0.5  # a Blender that waited for the process would not come back before the check had failed
    os.kill(pid, signal.SIGCONT)
    yield from until(lambda: preferences.checkup.finished, "the check")
    yield from until(lambda: (screen() != before).mean() > 0.01, "the report to show")
    yield 0.5
    screenshot("report")
    bpy.ops.fogbank.copy_report()
    assert "DEPTH_BUFFER" in bpy.context.window_manager.clipboard
    assert "All right" in bpy.context.window_manager.clipboard
    assert set(bpy.data.user_map()) == data
    yield from until_gone(pid)


def disable_in_mid_check():
    bpy.ops.fogbank.doctor()
    pid = yield from process_of_the_check()
    bpy.ops.preferences.addon_disable(module=ADDON)
    yield from until_gone(pid)


def process_of_the_check():
    yield from until(lambda: preferences.checkup._client.pid, "the process")
    return preferences.checkup._client.pid


drive_each(open_the_preferences, check_while_blender_stays_free, disable_in_mid_check)
