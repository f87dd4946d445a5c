"""Compiles every program on the driver that the environment names, and prints what it says of the largest."""

import ctypes
import re

from fogbank.renderer.device.context import create_context, is_software
from fogbank.renderer.device.programs import PROGRAMS
from support.variants import variants

DEBUG_OUTPUT, DEBUG_OUTPUT_SYNCHRONOUS, DONT_CARE = 0x92E0, 0x8242, 0x1100
# What each driver calls registers, and what it calls memory that holds what did not fit in them.
REGISTERS, SPILLS = re.compile(r"(?<!Spilled )(?:VGPRS|gpr): (\d+)"), re.compile(r"(?:Scratch|local): (\d+)")
SHOWN = 5


def listen(context, messages):
    """Gives the callback, which must be kept alive."""
    address = ctypes.CDLL("libEGL.so.1").eglGetProcAddress
    address.restype, address.argtypes = ctypes.c_void_p, [ctypes.c_char_p]
    kind = ctypes.CFUNCTYPE(None, *[ctypes.c_uint] * 5, ctypes.c_char_p, ctypes.c_void_p)
    callback = kind(lambda *arguments: messages.append(arguments[5].decode()))
    context.enable_direct(DEBUG_OUTPUT)
    context.enable_direct(DEBUG_OUTPUT_SYNCHRONOUS)
    ctypes.CFUNCTYPE(None, kind, ctypes.c_void_p)(address(b"glDebugMessageCallback"))(callback, None)
    control = ctypes.CFUNCTYPE(None, *[ctypes.c_uint] * 4, ctypes.c_void_p, ctypes.c_bool)
    control(address(b"glDebugMessageControl"))(DONT_CARE, DONT_CARE, DONT_CARE, 0, None, True)
    return callback


def main():
    context, messages, largest = create_context(), [], {}
    assert not is_software(context)
    _callback = listen(context, messages)
    for program in dict.fromkeys(PROGRAMS):
        messages.clear()
        for defines, snippets in variants(program):
            texts = [source.text for source in program.sources(defines, snippets)]
            (context.compute_shader if program.compute else context.program)(*texts).release()
        said = "\n".join(messages)
        name = program.path + " (kernel)" * program.compute
        largest[name] = tuple(max(map(int, each.findall(said)), default=0) for each in (SPILLS, REGISTERS))
    print(context.info["GL_RENDERER"], f"compiled {len(largest)} programs")
    for name in sorted(largest, key=largest.get, reverse=True)[:SHOWN]:
        print("  {}: {} bytes spilled, {} registers".format(name, *largest[name]))


if __name__ == "__main__":
    main()
