"""The real render process, on a device that dies. Each process takes the first line off the file $DEVICE_FATES.

A line says what its reads give from then on, and after how many of them. With no line left, the device is sound.
"""

import os
import sys
from pathlib import Path

import moderngl

from fogbank.worker import precompiler, server


def doom(symptom, sound_reads):
    read_into, reads = moderngl.Framebuffer.read_into, []

    def read(self, pixels, *arguments, **options):
        reads.append(None)
        if len(reads) <= sound_reads:
            read_into(self, pixels, *arguments, **options)
        elif symptom == "errors" and pixels.size > 4:
            raise ValueError("as when a pass chokes on zeros")
        else:
            pixels.fill(0)

    moderngl.Framebuffer.read_into = read


if __name__ == "__main__":
    fates = Path(os.environ["DEVICE_FATES"])
    if lines := fates.read_text().splitlines():
        fates.write_text("\n".join(lines[1:]))
        symptom, count = lines[0].split()
        doom(symptom, int(count))
    precompiler.start = lambda request: None
    server.serve(sys.argv[2:])
