"""Prints a Markdown table of the milliseconds in each of the renderer's passes, at MEDIUM: the least of five renders.

Profiling waits for the device between passes, so their sum is a little more than an ordinary render's time.
"""

import argparse
import os

import bpy
from race import add_scenes_option, add_size_option, nudge, set_up

import fogbank
from fogbank.render_engine import final, passes
from fogbank.sync import SceneReader, camera_view


def profile(name, size):
    set_up(name, "fogbank:FROXEL:MEDIUM", size)
    runs = []
    for _ in range(5):
        nudge(0.01)
        depsgraph = bpy.context.evaluated_depsgraph_get()
        scene, view = SceneReader().read(depsgraph), camera_view(depsgraph)
        runs.append(final.client.render(scene, view, passes.ALWAYS, lambda _: True).seconds)
    return {name: 1000 * min(run.get(name, 0) for run in runs) for name in runs[-1]}


def start_profiling(description):
    """Gives the command line's options."""
    parser = argparse.ArgumentParser(description=description)
    add_scenes_option(parser)
    add_size_option(parser)
    options = parser.parse_args()
    os.environ["FOGBANK_PROFILE"] = "1"
    fogbank.register()
    return options


if __name__ == "__main__":
    options = start_profiling(__doc__)
    profiles = {name: profile(name, options.size) for name in options.scenes}
    print("| Pass |", " | ".join(profiles), "|\n|---|" + "---:|" * len(profiles))
    names = {name for each in profiles.values() for name, time in each.items() if time >= 3}
    for name in sorted(names, key=lambda name: -sum(each.get(name, 0) for each in profiles.values())):
        print(f"| {name} |", " | ".join(f"{each[name]:.0f}" if name in each else "" for each in profiles.values()), "|")
