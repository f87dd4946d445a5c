"""Times engines on the shots of shots.py and the scenes of scenes.py, and compares them with converged Cycles.

    python benchmarks/race.py build/bench
    python benchmarks/race.py build/bench --scenes blinds shafts --engines cycles:16 fogbank:FROXEL:MEDIUM
    python benchmarks/race.py build/bench --scenes street --size 1920 1080 --times-only

An engine is fogbank:MODE:QUALITY, eevee:SAMPLES, cycles:SAMPLES (denoised), or composite:SAMPLES for Fogbank's fog
over that. Shots have bounced light and reflections in every engine, and scenes have direct light only.

Each engine runs in a process of its own, with an empty shader cache. "first" is its first render; "warm" is the median
of the later ones, before each of which the camera and every light have moved. docs/performance.md defines the error;
FLIP needs `pip install flip-evaluator`.

A reference is denoised Cycles, rendered once and kept in the folder as references/SIZE/SCENE.npz. Results go into the
folder's race.json, where they replace those of the same size, scene and engine. At the end all are printed.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bpy
import numpy as np
from scenes import SCENES, SIZE
from shots import SHOTS
from tables import PEER, markdown

import fogbank
from fogbank.properties.scene import MODES, QUALITIES
from support import stock

BUILDERS = SHOTS | SCENES
ENGINES = [PEER, *(f"fogbank:FROXEL:{quality}" for quality in ("LOW", "MEDIUM", "HIGH")), "eevee:8", "composite:4"]
ENOUGH_SECONDS = 2.0  # quick engines render several times
PATIENCE_SECONDS = 3600


def resize(size):
    render = bpy.context.scene.render
    render.resolution_x, render.resolution_y = size


def set_up(name, engine, size):
    BUILDERS[name]()
    resize(size)
    scene, bounces = bpy.context.scene, name in SHOTS
    kind, _, samples = engine.partition(":")
    own = {key: getattr(scene.cycles, key) for key in ("volume_bounces", "transparent_max_bounces") if bounces}
    stock.use_engine(engine if kind == "fogbank" else "fogbank", bounces=bounces)
    if kind != "fogbank":
        stock.use_engine("eevee" if kind == "eevee" else "cycles", int(samples), denoise=True, bounces=bounces)
    stock.assign(scene.cycles, **own)
    scene.eevee.use_raytracing = bounces
    scene.fogbank.multiple_scattering = float(bool(own.get("volume_bounces")))
    if kind == "composite":
        bpy.ops.fogbank.composite()


def timed_render():
    started = time.perf_counter()
    bpy.ops.render.render()
    return time.perf_counter() - started


def nudge(step, moving=("CAMERA", "LIGHT")):
    for obj in bpy.context.scene.objects:
        if obj.type in moving:
            obj.location.x += step
            obj.rotation_euler.z += step


def run(name, engine, size, into):
    set_up(name, engine, size)
    nudge(0.01)
    first, warm = timed_render(), []
    while sum(warm) < ENOUGH_SECONDS or len(warm) % 2 == 0:  # an odd number ends where the reference stands
        nudge(0.01 if len(warm) % 2 else -0.01)
        warm.append(timed_render())
    np.savez(into, rgb=stock.save_render()[..., :3], first=first, warm=statistics.median(warm))


def run_apart(options, name, engine):
    """The times, and the picture."""
    with tempfile.TemporaryDirectory() as scratch:
        into = Path(scratch, "run.npz")
        caches = {"MESA_SHADER_CACHE_DIR": scratch, "__GL_SHADER_DISK_CACHE_PATH": scratch}
        command = [sys.executable, __file__, options.folder, "--scenes", name, "--engines", engine, "--into", into]
        command += ["--size", *map(str, options.size)]
        subprocess.run(
            command, env=os.environ | caches, stdout=subprocess.DEVNULL, check=True, timeout=PATIENCE_SECONDS
        )
        with np.load(into) as done:
            return {key: float(done[key]) for key in ("first", "warm")}, done["rgb"]


def size_name(size):
    return "x".join(map(str, size))


def reference(options, name):
    own = options.folder / "references" / size_name(options.size)
    for folder in filter(None, (options.references, own)):
        if (path := folder / f"{name}.npz").exists():
            rgb = np.load(path)["rgb"].astype(np.float32)
            if rgb.shape[1::-1] == tuple(options.size):
                return rgb
    print(f"{name}: rendering the reference", flush=True)
    set_up(name, f"cycles:{options.reference_samples}", options.size)
    bpy.context.scene.cycles.seed = 1  # or the runs would share its first samples
    rgb = stock.render()[..., :3].astype(np.float16)
    own.mkdir(parents=True, exist_ok=True)
    np.savez_compressed(own / f"{name}.npz", rgb=rgb, samples=options.reference_samples)
    return rgb.astype(np.float32)


def displayed(linear):
    """Reinhard's curve, then gamma."""
    linear = np.maximum(linear, 0)
    return np.ascontiguousarray((linear / (1 + linear)) ** (1 / 2.2), np.float32)


def errors(picture, truth):
    import flip_evaluator

    flip = flip_evaluator.evaluate(displayed(truth), displayed(picture), "LDR")[1]
    return {"error": stock.relative_error(picture, truth), "flip": float(flip)}


def race(options):
    """Returns the runs that failed."""
    options.folder.mkdir(parents=True, exist_ok=True)
    path, failed = options.folder / "race.json", []
    results = json.loads(path.read_text()) if path.exists() else {}
    for name in options.scenes:
        truth = None if options.times_only else reference(options, name)
        for engine in options.engines:
            runs = results.setdefault(size_name(options.size), {}).setdefault(name, {})
            try:
                result, picture = run_apart(options, name, engine)
            except subprocess.SubprocessError as error:
                print(error, file=sys.stderr)
                runs.pop(engine, None)
                failed.append(f"{engine} on {name}")
            else:
                runs[engine] = result if truth is None else result | errors(picture, truth)
                figures = "  ".join(f"{key} {value:7.3f}" for key, value in runs[engine].items())
                print(f"{name:9}{engine:28}{figures}", flush=True)
            path.write_text(json.dumps(results, indent=1))
    print(f"\n{markdown(results)}")
    return failed


def engine_name(text):
    modes, qualities = ("|".join(item[0] for item in items) for items in (MODES, QUALITIES))
    if not re.fullmatch(rf"(cycles|eevee|composite):[1-9]\d*|fogbank:({modes}):({qualities})", text):
        raise argparse.ArgumentTypeError(f"{text} is no engine. Write it like one of {', '.join(ENGINES)}")
    return text


def add_scenes_option(parser):
    parser.add_argument("--scenes", nargs="+", choices=BUILDERS, default=list(BUILDERS))


def add_size_option(parser):
    parser.add_argument("--size", type=int, nargs=2, metavar=("WIDTH", "HEIGHT"), default=SIZE)


def add_reference_options(parser):
    parser.add_argument("--references", type=Path, help="a folder of SCENE.npz files, used where their size is right")
    parser.add_argument("--reference-samples", type=int, default=512, help="for references that are missing")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    add_scenes_option(parser)
    parser.add_argument("--engines", nargs="+", type=engine_name, default=ENGINES)
    add_size_option(parser)
    add_reference_options(parser)
    parser.add_argument("--times-only", action="store_true", help="needs no references")
    parser.add_argument("--into", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.references and not options.references.is_dir():
        parser.error(f"{options.references} is no folder")
    fogbank.register()
    if options.into:
        run(options.scenes[0], options.engines[0], options.size, options.into)
    elif failed := race(options):
        sys.exit(f"These failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
