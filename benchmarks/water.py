"""What caustics add to a frame of examples/reef.py: `python benchmarks/water.py [WIDTH]`."""

import sys
import time
from pathlib import Path

import bpy

import fogbank

sys.path.insert(0, str(Path(__file__).parents[1] / "examples"))
import reef

RUNS = 3


def seconds(scene: bpy.types.Scene) -> float:
    """The least of some frames whose waves all differ, after one that compiles."""
    taken = []
    for frame in range(RUNS + 1):
        scene.frame_set(frame)
        start = time.perf_counter()
        bpy.ops.render.render()
        taken.append(time.perf_counter() - start)
    return min(taken[1:])


def main() -> None:
    fogbank.register()
    scene, width = reef.build(), int(sys.argv[1]) if len(sys.argv) > 1 else 640
    scene.render.resolution_x, scene.render.resolution_y = width, width * 9 // 16
    sea, rows = scene.objects["Sea"], []
    scene.objects["Point"].hide_render = True  # which would only lengthen both
    for bounces in (True, False):
        scene.fogbank.bounced_light = scene.fogbank.reflections = bounces
        times = []
        for caustics in (False, True):
            # Without them the light goes straight in, so that as much is lit.
            sea.cycles.is_caustics_caster = sea.visible_shadow = caustics
            times.append(seconds(scene))
        light = "With bounces" if bounces else "Direct"
        rows.append(f"| {light} | {times[0]:.2f} s | {times[1]:.2f} s | {times[1] / times[0] - 1:.0%} |")
    print("| Light | Without caustics | With | Added |", "|---|---|---|---|", *rows, sep="\n")


if __name__ == "__main__":
    main()
