"""How many times faster Fogbank is than Cycles at the same FLIP, with the Cycles settings that get there first.

    python benchmarks/equal_error.py build/bench --scenes blinds neon

For each setting of the denoiser, Cycles' samples double until it is as close to the reference as Fogbank. Its time is
interpolated between the last two. Results go into the folder's equal_error.json, and are printed as a table.
"""

import argparse
import json
from math import log
from pathlib import Path

import bpy
import race
from shots import SHOTS

import fogbank
from support import stock

# Open Image Denoise's quality, and how the albedo and the normal are filtered first. The last is Cycles' default.
DENOISERS = ("FAST", "NONE"), ("BALANCED", "FAST"), ("HIGH", "ACCURATE")
MOST_SAMPLES = 1024


def cycles_run(samples, denoiser, truth):
    stock.assign(
        bpy.context.scene.cycles, samples=samples, denoising_quality=denoiser[0], denoising_prefilter=denoiser[1]
    )
    seconds = race.timed_render()
    flip = race.errors(stock.save_render()[..., :3], truth)["flip"]
    print(f"  {denoiser[0]:9}{samples:5} samples {seconds:6.2f} s  FLIP {flip:.4f}", flush=True)
    return {"samples": samples, "seconds": seconds, "flip": flip}


def between(worse, better, flip):
    """FLIP falls about as a power of the samples, and time is linear in them."""
    share = log(worse["flip"] / flip) / log(worse["flip"] / better["flip"])
    samples = round(worse["samples"] * 2**share)
    return {
        "samples": samples,
        "seconds": worse["seconds"] + (better["seconds"] - worse["seconds"]) * (samples / worse["samples"] - 1),
    }


def fastest_cycles(name, size, truth, flip):
    """None if no setting gets there."""
    race.set_up(name, "cycles:1", size)
    race.timed_render()  # loads its libraries
    best = None
    for denoiser in DENOISERS:
        last, samples = None, 1
        while samples <= MOST_SAMPLES and not (best and last and last["seconds"] >= best["seconds"]):
            run = cycles_run(samples, denoiser, truth)
            if run["flip"] <= flip:
                found = {**(between(last, run, flip) if last else run), "denoiser": denoiser[0]}
                best = min(filter(None, (best, found)), key=lambda each: each["seconds"])
                break
            last, samples = run, 2 * samples
    return best


def markdown(results):
    rows = [
        ["Shot", "FLIP", "Fogbank", "Cycles", "Its samples and denoiser", "Faster, warm", "Faster, first"],
        ["---"] * 7,
    ]
    for name, run in results.items():
        cycles, cells = run["cycles"], ["never"] + [""] * 3
        if cycles:
            ratios = (f"{cycles['seconds'] / run[which]:.1f}x" for which in ("warm", "first"))
            cells = [f"{cycles['seconds']:.1f} s", f"{cycles['samples']}, {cycles['denoiser'].title()}", *ratios]
        rows.append([name, f"{run['flip']:.3f}", f"{run['warm']:.2f} s", *cells])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scenes", nargs="+", choices=SHOTS, default=list(SHOTS))
    parser.add_argument("--engine", type=race.engine_name, default="fogbank:FROXEL:MEDIUM")
    race.add_size_option(parser)
    race.add_reference_options(parser)
    options = parser.parse_args()
    fogbank.register()
    options.folder.mkdir(parents=True, exist_ok=True)
    results = {}
    for name in options.scenes:
        truth = race.reference(options, name)
        times, picture = race.run_apart(options, name, options.engine)
        run = times | race.errors(picture, truth)
        print(f"{name}: {run['warm']:.2f} s, first {run['first']:.2f} s, FLIP {run['flip']:.4f}", flush=True)
        results[name] = run | {"cycles": fastest_cycles(name, options.size, truth, run["flip"])}
        (options.folder / "equal_error.json").write_text(json.dumps(results, indent=1))
    print(f"\n{markdown(results)}")


if __name__ == "__main__":
    main()
