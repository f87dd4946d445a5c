"""Prints race.py's results as Markdown tables: python benchmarks/tables.py build/bench/race.json"""

import json
import sys
from pathlib import Path

PEER = "cycles:16"


def label(engine):
    name, *settings = engine.split(":")
    if name == "fogbank":
        return " ".join(word.replace("_", " ").title() for word in settings if word != "FROXEL")
    return f"{'EEVEE' if name == 'eevee' else name.title()}, {settings[0]} samples"


def errors(run, _peer):
    return f"{run['flip']:.3f}, {100 * run['error']:.1f} %" if "flip" in run else ""


def times(which):
    def cell(run, peer):
        seconds = f"{run[which]:.{2 if run[which] < 10 else 1}f} s"
        if not peer or run is peer:
            return seconds
        ratio = peer[which] / run[which]
        return f"{seconds}, {ratio:.{1 if ratio < 20 else 0}f}x"

    return cell


TABLES = {
    "FLIP and error": errors,
    f"a warm render, and how many times faster than that of {label(PEER)}": times("warm"),
    f"the first render, and how many times faster than that of {label(PEER)}": times("first"),
}


def markdown(results):
    """`results` holds the runs by size, then by scene, then by engine."""
    blocks = []
    for size, scenes in results.items():
        engines = list(dict.fromkeys(engine for runs in scenes.values() for engine in runs))
        for title, cell in TABLES.items():
            cells = {
                scene: [cell(runs[engine], runs.get(PEER)) if engine in runs else "" for engine in engines]
                for scene, runs in scenes.items()
            }
            if rows := [[scene, *row] for scene, row in cells.items() if any(row)]:
                rows[:0] = ["Scene", *map(label, engines)], ["---"] * (1 + len(engines))
                blocks += f"At {size}, {title}:", "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join(blocks)


if __name__ == "__main__":
    print(markdown(json.loads(Path(sys.argv[1]).read_text())))
