"""How time and memory grow, and whether a slow dolly flickers. FROXEL at MEDIUM; memory needs Linux.

    python benchmarks/growth.py
    python benchmarks/growth.py instances pixels --scene valley

A time is the median of three warm renders, before each of which the camera and every light have moved. Bounced light
and reflections are on, but for the race's scenes with direct light.
"""

import argparse
import colorsys
import math
import re
import statistics
from pathlib import Path

import bpy
import numpy as np
from race import BUILDERS, add_size_option, nudge, resize, set_up, timed_render
from scenes import SIZE
from shots import ground_level, paint

import fogbank
from fogbank.render_engine import final
from support import stock

MEDIUM = "fogbank:FROXEL:MEDIUM"


def warm_seconds(renders=3, moving=("CAMERA", "LIGHT")):
    timed_render()
    return statistics.median(nudge(0.01, moving) or timed_render() for _ in range(renders))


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
    grey, chance = stock.matte((0.2, 0.2, 0.2)), np.random.default_rng(0)
    stock.box((0, 0, -0.1), (30, 30, 0.2), grey)
    stock.box((0, 7, 5), (30, 0.2, 10), grey)
    stock.volume("BOX", (0, -2, 4.9), (14, 12, 5), density=0.025, anisotropy=0.3).fogbank.noise.enabled = True
    stock.camera((0.8, -10, 1.7), (-0.06, 1, 0.1), lens=30, clip_start=0.1, clip_end=100)
    for index in range(count):
        at, toward = chance.uniform((-6, 4, 0.3), (6, 6, 4)), chance.uniform((-0.7, -1, 0), (0.7, -0.2, 1))
        if index % 2:
            stock.light("AREA", 6, at, toward, shape="DISK", size=0.02, spread=math.radians(0.5))
        else:
            stock.light("SPOT", 20000, at, toward, spot_size=math.radians(3), shadow_soft_size=0.02)


def hills(triangles, firs):
    """A misty valley under sun and sky. A fir has 18 triangles."""
    stock.new_scene(SIZE, (0.25, 0.36, 0.55))
    side = round(math.sqrt(triangles / 2))
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=side, y_subdivisions=side, size=2000)
    land = bpy.context.object.data
    points = np.empty((len(land.vertices), 3))
    land.vertices.foreach_get("co", points.ravel())
    points[:, 1] += 600
    points[:, 2] = ground_level(points[:, 0], points[:, 1])
    land.vertices.foreach_set("co", points.ravel())
    land.shade_smooth()
    land.materials.append(paint((0.16, 0.2, 0.07)))
    x, y = np.random.default_rng(0).uniform((-700, -200), (700, 1250), (firs, 2)).T
    wood = stock.assign(bpy.data.objects.new("Wood", bpy.data.meshes.new("Wood")), instance_type="VERTS")
    wood.data.from_pydata(np.column_stack([x, y, ground_level(x, y) + 9]), [], [])
    bpy.context.scene.collection.objects.link(wood)
    bpy.ops.mesh.primitive_cone_add(vertices=10, radius1=3.6, depth=20)
    stock.assign(bpy.context.object, parent=wood).data.materials.append(paint((0.03, 0.08, 0.03)))
    stock.height_layer(density=0.003, falloff=0.02, sun_scatter=0.5)
    stock.light("SUN", 5, toward=(-0.45, -1, -0.24))
    stock.camera((0, -330, 120), (0, 1, -0.04), lens=35, clip_start=1)


def ten_times(options, name, build, few):
    def cost(count):
        final.client.close()  # a new worker has a peak of its own
        build(count)
        resize(options.size)
        stock.use_engine(MEDIUM, bounces=True)
        return warm_seconds(), worker_megabytes("VmHWM")

    (seconds, megabytes), (more_seconds, more_megabytes) = cost(few), cost(10 * few)
    print(
        f"{name}: {few:,} take {seconds:.2f} s, {10 * few:,} take {more_seconds:.2f} s, {more_seconds / seconds:.1f} "
        f"times as long; the worker's peak goes from {megabytes:.0f} to {more_megabytes:.0f} MB"
    )


def volumes(options):
    ten_times(options, "small volumes", small_volumes, 96)


def lamps(options):
    ten_times(options, "lamps cut off at 3 m", lambda count: small_lamps(count, True), 32)
    ten_times(options, "weak lamps with no cut-off", lambda count: small_lamps(count, False), 32)


def beams(options):
    ten_times(options, "narrow beams", stage_beams, 20)


def instances(options):
    ten_times(options, "instances", lambda count: hills(20_000, count), 10_000)


def triangles(options):
    ten_times(options, "triangles", lambda count: hills(count, 1), 100_000)


def pixels(options):
    """At the default size, the last is 4K."""
    final.client.close()
    smallest = None
    for scale in (1, 3, 6):
        width, height = (scale * side for side in options.size)
        set_up(options.scene, MEDIUM, (width, height))
        seconds = warm_seconds(3 if scale == 1 else 1)
        smallest = smallest or seconds
        print(
            f"{options.scene} at {width} x {height}: {scale**2} times the pixels, {seconds:.2f} s, "
            f"{seconds / smallest:.1f} times as long; the worker's peak is {worker_megabytes('VmHWM'):.0f} MB"
        )


def camera(options):
    set_up(options.scene, MEDIUM, options.size)
    relit, kept = warm_seconds(), warm_seconds(moving=("CAMERA",))
    print(f"{options.scene}: {kept:.2f} s when only the camera moves, {relit:.2f} s when the lights move too")


def frames(options):
    final.client.close()
    set_up("lamps", "fogbank:FROXEL:LOW", options.size)
    bpy.context.scene.render.resolution_percentage = 25
    for frame in range(1, options.frames + 1):
        nudge(0.01 * math.cos(frame / 10))
        timed_render()
        if frame in {options.frames // 10, options.frames // 2, options.frames}:
            print(f"frame {frame}: the worker holds {worker_megabytes('VmRSS'):.0f} MB")


def thin_sheet():
    BUILDERS["shafts"]()
    stock.box((0, -3, 2), (6, 0.05, 3), stock.fog(6)).rotation_euler.z = 0.6


def flicker(options):
    """Steady motion changes pixels evenly, so what the second difference over time holds is flicker."""
    for name, build in {"past lamps": BUILDERS["lamps"], "past a thin volume": thin_sheet}.items():
        build()
        resize(options.size)
        stock.use_engine(MEDIUM)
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


SERIES = {
    each.__name__: each for each in (volumes, lamps, beams, instances, triangles, pixels, camera, frames, flicker)
}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("series", nargs="*", help=f"any of: {' '.join(SERIES)}")
    parser.add_argument("--scene", choices=BUILDERS, default="street", help="for pixels and camera")
    parser.add_argument("--frames", type=int, default=500, help="for frames")
    add_size_option(parser)
    options = parser.parse_args()
    if unknown := set(options.series) - set(SERIES):
        parser.error(f"no such series: {' '.join(unknown)}")
    fogbank.register()
    for name in options.series or SERIES:
        SERIES[name](options)


if __name__ == "__main__":
    main()
