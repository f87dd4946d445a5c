"""The variants of a program that between them hold all of its source."""

import re

from fogbank.renderer.device import glsl

FILES = sorted(path.relative_to(glsl.ROOT).as_posix() for path in glsl.ROOT.rglob("*.glsl"))
MODES = [name for name in FILES if re.search(r"^Fog fog_between\(", glsl.read(name), re.MULTILINE)]
# The stages, and what the files define for each other.
NOT_SWITCHES = {"VERTEX", "FRAGMENT", "COMPUTE", *re.findall(r"^#define (\w+)", "\n".join(map(glsl.read, FILES)), re.M)}
NODES = """
Surface node_surface(Shading at) {
  return Surface(at.local, vec3(0), 0.0, 1.0, at.normal, vec3(0), vec3(0), 0.0,
                 vec3(0), vec3(0), 1.0, 0.0, 0.0, 0.0, 1.0);
}
Medium node_volume(Shading at) { return Medium(at.generated, vec3(0), vec3(0), 0.0); }
vec3 node_world(Shading at) { return at.position; }
"""


def variants(program):
    """With no switch on, with all, and with each of those that exclude one another: every branch, if not every mix."""
    for mode in MODES if "#include <mode>" in glsl.read(program.path) else [""]:
        snippets = {"nodes": NODES, "mode": glsl.include(mode), "fog_shader": "void fog() { DENSITY = fbm(UVW); }"}
        tests = re.findall(r"^#(?:el)?if.*", "".join(each.text for each in program.sources({}, snippets)), re.MULTILINE)
        names = sorted(set(re.findall(r"\b[A-Z][A-Z_0-9]+\b", " ".join(tests))) - NOT_SWITCHES)
        exclusive = [each for each in names if each.startswith(("SHAPE_", "PROFILE_")) or each == "FOG_SHADER"]
        common = [each for each in names if each not in exclusive]
        for chosen in [[], common, *([*common, each] for each in exclusive)]:
            yield dict.fromkeys(chosen, 2), snippets if "FOG_SHADER" in chosen else {**snippets, "fog_shader": ""}
