"""Draws time against error from race.py's results: python benchmarks/plot.py race.json race.png"""

import argparse
import json
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

# By the start of an engine's name: its label, colour and marker.
SERIES = {
    "fogbank:FROXEL": ("Froxel", "#0072b2", "o"),
    "fogbank:RAYMARCH": ("Ray March", "#56b4e9", "s"),
    "fogbank:ANALYTIC": ("Analytic", "#999999", "v"),
    "fogbank:BACKFACE": ("Back-Face", "#777777", "P"),
    "fogbank:DEPTH_BUFFER": ("Depth Buffer", "#555555", "X"),
    "cycles": ("Cycles, denoised", "#e69f00", "D"),
    "composite": ("Composite over Cycles", "#009e73", "*"),
    "eevee": ("EEVEE", "#cc79a7", "^"),
}
MEASURES = {"flip": ("FLIP", 1), "error": ("Error, %", 100)}
COLUMNS = 4


def draw(axes, scene, results, measure):
    for prefix, (label, color, marker) in SERIES.items():
        runs = sorted(
            (run["warm"], MEASURES[measure][1] * run[measure], name)
            for name, run in results.items()
            if name.startswith(prefix) and measure in run
        )
        if runs:
            axes.plot(*list(zip(*runs, strict=True))[:2], color=color, marker=marker, label=label)
        for seconds, error, name in runs if len(runs) > 1 else ():
            setting = name.rpartition(":")[2].capitalize()
            axes.annotate(setting, (seconds, error), xytext=(4, 4), textcoords="offset points", fontsize=8, color=color)
    axes.set(title=scene, xscale="log", yscale="log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.grid(alpha=0.25)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set(major_formatter=FuncFormatter(lambda value, _: f"{value:g}"), minor_formatter=NullFormatter())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("picture", type=Path)
    parser.add_argument("--measure", choices=MEASURES, default="flip")
    parser.add_argument("--size", metavar="WIDTHxHEIGHT", help="by default the one with the most scenes")
    options = parser.parse_args()
    measured = {
        size: {scene: runs for scene, runs in scenes.items() if any(options.measure in run for run in runs.values())}
        for size, scenes in json.loads(options.results.read_text()).items()
    }
    results = measured.get(options.size) if options.size else max(measured.values(), key=len)
    if not results:
        parser.error(f"{options.results} holds no errors to draw. Run race.py at that size, without --times-only")

    rows = -(-len(results) // COLUMNS)
    shared = {"sharex": True, "sharey": True}
    figure, grid = plt.subplots(rows, COLUMNS, figsize=(12, 0.8 + 2.7 * rows), layout="constrained", **shared)
    legend = {}
    for axes, (scene, runs) in zip(grid.flat, results.items(), strict=False):
        draw(axes, scene, runs, options.measure)
        axes.tick_params(labelbottom=True)
        legend.update({line.get_label(): line for line in axes.lines})
    for axes in grid.flat[len(results) :]:
        axes.remove()
    figure.legend(legend.values(), legend.keys(), loc="outside upper center", ncols=len(legend), frameon=False)
    figure.supxlabel("Seconds for a warm render")
    figure.supylabel(MEASURES[options.measure][0])
    figure.savefig(options.picture, dpi=90)


if __name__ == "__main__":
    main()
