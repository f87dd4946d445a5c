"""Prints a Markdown table of the milliseconds that gathering and lighting fog take as quads and as kernels."""

import os

from passes import profile, start_profiling

from fogbank.render_engine import final

PASSES = "gather media", "light fog"


def times(names, size, kernels):
    os.environ["FOGBANK_KERNELS"] = str(int(kernels))
    final.client.close()  # the next worker reads it
    return [profile(name, size) for name in names]


if __name__ == "__main__":
    options = start_profiling(__doc__)
    runs = {name: times(options.scenes, options.size, name == "kernels") for name in ("quads", "kernels")}
    print("| Pass |", " | ".join(options.scenes), "|\n|---|" + "---:|" * len(options.scenes))
    for step in PASSES:
        for name, profiles in runs.items():
            print(f"| {step}, {name} |", " | ".join(f"{each.get(step, 0):.0f}" for each in profiles), "|")
