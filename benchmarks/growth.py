"""How time and memory grow, and whether a slow dolly flickers. FROXEL at MEDIUM; memory needs Linux.

    python benchmarks/growth.py [volumes lamps beams pixels frames flicker]

A time is the median of three warm renders, before each of which the camera and every light have moved.
"""

import colorsys
import math
import re
import statistics
import sys
from pathlib import Path

import bpy
import numpy as np
from race import nudge, timed_render
from scenes import SCENES, SIZE

import fogbank
from fogbank.render_engine import final
from support import stock


def warm_seconds(renders=3):
    stock.use_engine("fogbank")
    timed_render()
    return statistics.median(nudge(0.01) or timed_render() for _ in range(renders))


def worker_megabytes(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{final.client.pid}/status").read_text())[1]) / 1024


def copy_of(obj, at):
    copy = obj.copy()
    copy.data, copy.location = obj.data.copy(), at
    bpy.context.scene.collection.objects.link(copy)
    return copy


def small_volumes(count):
    stock.new_scene(SIZE)
    stock.box((0, 0, -0.5), (60, 60, 1), stock.matte())
    stock.light("SUN", 8, toward=(0.5, 0.3, -1))
    stock.camera((0, -8, 6), (0, 1, -0.42), lens=30, clip_start=0.1, clip_end=100)
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=3, radius=0.3)
    ball = bpy.context.object
    for index, at in enumerate(np.random.default_rng(0).uniform((-7, 0, 0.5), (7, 10, 3), (count, 3))):
        copy_of(ball, at).data.materials.append(stock.fog(1.5, colorsys.hsv_to_rgb(index * 0.618 % 1, 0.7, 1)))
    bpy.data.objects.remove(ball)


def small_lamps(count, cut_off):
    stock.new_scene(SIZE)
    dark = stock.matte()
    stock.box((0, 30, -0.5), (60, 100, 1), dark)
    for index in range(32):
        stock.box(((-1) ** index * 4, 5 + index * 1.5, 2.5), (0.3, 0.3, 5), dark)
    stock.box((0, 26, 4.95), (24, 60, 10), stock.fog(0.04, anisotropy=0.3))
    stock.camera((0.5, -2, 1.7), (0, 1, 0.05), lens=30, clip_start=0.1, clip_end=100)
    lamp = stock.light("POINT", 10, use_custom_distance=cut_off, cutoff_distance=3)
    for at in np.random.default_rng(0).uniform((-10, 4, 0.5), (10, 54, 6), (count, 3)):
        copy_of(lamp, at)
    bpy.data.objects.remove(lamp)


def stage_beams(count):
    """Half are lasers and half spots of 3 degrees, fanned out over a lit stage."""
    stock.new_scene(SIZE)
    paint, chance = stock.matte((0.2, 0.2, 0.2)), np.random.default_rng(0)
    stock.box((0, 0, -0.1), (30, 30, 0.2), paint)
    stock.box((0, 7, 5), (30, 0.2, 10), paint)
    stock.volume("BOX", (0, -2, 4.9), (14, 12, 5), density=0.025, anisotropy=0.3).fogbank.noise.enabled = True
    stock.camera((0.8, -10, 1.7), (-0.06, 1, 0.1), lens=30, clip_start=0.1, clip_end=100)
    for index in range(count):
        at, toward = chance.uniform((-6, 4, 0.3), (6, 6, 4)), chance.uniform((-0.7, -1, 0), (0.7, -0.2, 1))
        if index % 2:
            stock.light("AREA", 6, at, toward, shape="DISK", size=0.02, spread=math.radians(0.5))
        else:
            stock.light("SPOT", 20000, at, toward, spot_size=math.radians(3), shadow_soft_size=0.02)


def compare(name, build, few, many):
    first, second = (build(count) or warm_seconds() for count in (few, many))
    print(f"{name}: {few} take {first:.2f} s, {many} take {second:.2f} s, {second / first:.1f} times as long")


def volumes():
    compare("small volumes", small_volumes, 96, 960)


def lamps():
    compare("lamps cut off at 3 m", lambda count: small_lamps(count, True), 32, 320)
    compare("weak lamps with no cut-off", lambda count: small_lamps(count, False), 32, 320)


def beams():
    compare("narrow beams", stage_beams, 20, 200)


def pixels():
    SCENES["shafts"]()
    render, smallest = bpy.context.scene.render, None
    for scale in (1, 3, 6):
        render.resolution_x, render.resolution_y = SIZE[0] * scale, SIZE[1] * scale
        seconds = warm_seconds(3 if scale == 1 else 1)
        smallest = smallest or seconds
        print(
            f"{render.resolution_x} x {render.resolution_y}: {scale**2} times the pixels, {seconds:.2f} s, "
            f"{seconds / smallest:.1f} times as long; the worker's peak is {worker_megabytes('VmHWM'):.0f} MB"
        )
    final.client.close()


def frames():
    SCENES["lamps"]()
    stock.use_engine("fogbank:FROXEL:LOW")
    bpy.context.scene.render.resolution_percentage = 25
    for frame in range(1, 501):
        nudge(0.01 * math.cos(frame / 10))
        timed_render()
        if frame in {50, 250, 500}:
            print(f"frame {frame}: the worker holds {worker_megabytes('VmRSS'):.0f} MB")


def thin_sheet():
    SCENES["shafts"]()
    stock.box((0, -3, 2), (6, 0.05, 3), stock.fog(6)).rotation_euler.z = 0.6


def flicker():
    """Steady motion changes pixels evenly, so what the second difference over time holds is flicker."""
    for name, build in {"past lamps": SCENES["lamps"], "past a thin volume": thin_sheet}.items():
        build()
        stock.use_engine("fogbank")
        pictures = []
        for _ in range(12):
            bpy.context.scene.camera.location.y += 0.01
            pictures.append(stock.render()[..., :3])
        film = np.array(pictures)
        change, jerk = (np.abs(np.diff(film, order, axis=0)).mean(axis=(1, 2, 3)) / film.mean() for order in (1, 2))
        brightness = np.abs(np.diff(film.mean(axis=(1, 2, 3)), 2)).max() / film.mean()
        print(
            f"1 cm a frame {name}: pixels change {change.mean():.2%} a frame (at most {change.max():.2%}), "
            f"second difference {jerk.mean():.2%}; that of the whole picture's brightness at most {brightness:.3%}"
        )


if __name__ == "__main__":
    fogbank.register()
    for series in (volumes, lamps, beams, pixels, frames, flicker):
        if series.__name__ in (sys.argv[1:] or [series.__name__]):
            series()
