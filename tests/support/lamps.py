"""Small sets for trying lamps out."""

import math

import bpy
import numpy as np

from . import node_trees, props, stock


def shine(lamp, color=(1, 1, 1), strength=1):
    """Wires recipes of node_trees to the lamp's Emission."""
    if bpy.app.version < (5, 1):
        lamp.data.use_nodes = True
    tree = lamp.data.node_tree
    node_trees.plug(tree, tree.get_output_node("ALL").inputs[0], node_trees.node("Emission", color, strength))


def error_in_blocks(samples=32, warning=None):
    """Against Cycles, as stock.relative_error, over blocks of 8 x 8 pixels: lamps in fog are too noisy for less."""
    from fogbank.render_engine import status

    scene, pictures = bpy.context.scene, []
    for engine in ("cycles", "fogbank"):
        stock.use_engine(engine, samples)
        picture = stock.render()
        pictures.append(picture.reshape(scene.render.resolution_y // 8, 8, -1, 8, 4).mean(axis=(1, 3)))
    assert [warning in each for each in status.latest.warnings] == ([True] if warning else [])
    error = stock.relative_error(pictures[1], pictures[0])
    print(f"{error:.2%} from Cycles")
    return error


def stage(kind, **settings):
    """A white floor seen from above, under a lamp that is tilted and turned. Returns the lamp."""
    stock.camera((0, 0, 9), (0, 0, -1), type="ORTHO", ortho_scale=8)
    props.add("plane", stock.matte(stock.WHITE), size=12)
    return stock.light(kind, 100, (-0.5, -0.3, 4), (0.2, 0.1, -1), **{"shadow_soft_size": 0, **settings})


def beside_a_lamp(kind, x=1, **settings):
    """A ray through thin fog, 2 below a lamp and x to its side: the lamp, and distances and light along the ray."""
    stock.camera((x, -3, 0), type="ORTHO", ortho_scale=0.05)
    stock.box((0, 0, 0), (9, 1, 9), stock.fog(0.1))
    y = (np.arange(200) + 0.5) / 200 - 0.5
    r = np.sqrt(x * x + y * y + 4)
    lamp = stock.light(kind, 2000, (0, 0, 2), shadow_soft_size=0, **settings)
    lamp.rotation_euler = 0, 0, 0
    return lamp, r, 0.1 * 2000 / (4 * math.pi * r) ** 2 * np.exp(-0.1 * (y + 0.5 + r))


def ies_text(vertical, horizontal, kind=1):
    """A profile with no symmetry but what its angles imply."""
    rows = [[round(60 + 50 * math.sin(v / 14 + 1) * math.cos(h / 50 + v / 90)) for v in vertical] for h in horizontal]
    lines = [[1, 1000, 2, len(vertical), len(horizontal), kind, 2, 0, 0, 0], [1, 1, 40], vertical, horizontal, *rows]
    return "IESNA:LM-63-2002\n[MANUFAC] Maker\nTILT=NONE\n" + "".join(" ".join(map(str, line)) + "\n" for line in lines)


def link(emitter, include=(), exclude=(), role="receiver"):
    """Gives it a receiver or a blocker collection, and returns that."""
    collection = bpy.data.collections.new("Linked")
    setattr(emitter.light_linking, f"{role}_collection", collection)
    for index, obj in enumerate([*include, *exclude]):
        collection.objects.link(obj)
        collection.collection_objects[index].light_linking.link_state = "INCLUDE" if obj in include else "EXCLUDE"
    return collection
