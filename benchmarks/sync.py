"""Time the reading of large scenes against Cycles, and how it grows.

    python benchmarks/sync.py

Fogbank's time is one SceneReader.read in a final render. Cycles' runs from its first "Synchronizing" status to
"Initializing", so it leaves out the BVH. Neither includes Blender's own evaluation. Each is the best of three.
"""

import json
import sys
import time
import tracemalloc
from pathlib import Path

import bpy
import numpy as np

import fogbank

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support import stock


class ReadOnly(bpy.types.RenderEngine):
    bl_idname, bl_label = "FOGBANK_READ_ONLY", "Read only"
    seconds = []

    def render(self, depsgraph):
        from fogbank.sync import SceneReader

        started = time.perf_counter()
        SceneReader().read(depsgraph)
        ReadOnly.seconds.append(time.perf_counter() - started)


def render():
    """Moves a vertex of the terrain first, so that neither engine finds its triangles and normals ready."""
    if grid := bpy.data.meshes.get("Grid"):
        grid.vertices[0].co.z += 0.001
    bpy.ops.render.render()


def fogbank_seconds(repeats=3):
    bpy.context.scene.render.engine = ReadOnly.bl_idname
    ReadOnly.seconds.clear()
    for _ in range(repeats):
        render()
    return min(ReadOnly.seconds)


def fogbank_megabytes():
    tracemalloc.start()
    fogbank_seconds(1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def cycles_seconds():
    stock.use_engine("cycles", 1)
    stamps, seconds = [], []
    bpy.app.handlers.render_stats.append(lambda status, *_: stamps.append((status, time.perf_counter())))
    for _ in range(3):
        stamps.clear()
        render()
        start, end = (next(at for status, at in stamps if word in status) for word in ("Synchronizing", "Initializing"))
        seconds.append(end - start)
    bpy.app.handlers.render_stats.pop()
    return min(seconds)


def empty_scene():
    stock.new_scene((4, 4))
    stock.camera((0, 0, 100))


def add_object(data, at=(0, 0, 0)):
    obj = bpy.data.objects.new(data.name, data)
    obj.location = at
    bpy.context.collection.objects.link(obj)
    return obj


def terrain(triangles, instances):
    empty_scene()
    side = round((triangles / 2) ** 0.5)
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=side, y_subdivisions=side, size=100)
    bpy.context.object.data.shade_smooth()
    points = bpy.data.meshes.new("Points")
    points.from_pydata(np.random.default_rng(0).uniform(-50, 50, (instances, 3)), [], [])
    bpy.ops.mesh.primitive_monkey_add()
    bpy.context.object.parent = stock.assign(add_object(points), instance_type="VERTS")


def separate_volumes(count):
    """Each with a mesh and a material of its own."""
    empty_scene()
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=3)
    ball = bpy.context.object.data
    for index in range(count):
        add_object(ball.copy(), (index, 0, 0)).data.materials.append(stock.fog(1, (index / count, 1, 1)))


def separate_lamps(count):
    empty_scene()
    for index in range(count):
        add_object(bpy.data.lights.new("Lamp", ("SPOT", "POINT")[index % 2]), (index, 0, 0))


def report(name, **figures):
    print(json.dumps({"case": name, **{key: round(value, 4) for key, value in figures.items()}}), flush=True)


def main():
    fogbank.register()
    bpy.utils.register_class(ReadOnly)
    terrain(1_000_000, 10_000)
    ours, theirs = fogbank_seconds(), cycles_seconds()
    report("a million triangles and 10,000 instances", fogbank=ours, cycles=theirs, ratio=ours / theirs)

    costs = []
    for instances in (10_000, 100_000):
        terrain(200, instances)
        costs.append((fogbank_seconds(), fogbank_megabytes()))
    (seconds, megabytes), (more_seconds, more_megabytes) = costs
    report("ten times the instances", time_ratio=more_seconds / seconds, memory_ratio=more_megabytes / megabytes)

    for build, count in ((separate_volumes, 960), (separate_lamps, 320)):
        build(count)
        ours, theirs = fogbank_seconds(), cycles_seconds()
        report(f"{count} {build.__name__.replace('_', ' ')}", fogbank=ours, cycles=theirs, ratio=ours / theirs)


if __name__ == "__main__":
    main()
