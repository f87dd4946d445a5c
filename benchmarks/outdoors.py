"""What air and clouds add to the shot valley, and how much a flight through a cloud layer flickers. At MEDIUM."""

import argparse

import bpy
import numpy as np
from race import displayed, nudge, set_up, timed_render
from scenes import SIZE

import fogbank
from support import stock

ENGINE, ROUNDS = "fogbank:FROXEL:MEDIUM", 3
FRAMES, FLIGHT_SIZE, BLOCK = 24, (320, 180), 20
SPEED = 1.5  # metres a frame: about a third of a pixel, for a cloud a kilometre away


def cost():
    """The three take turns, so that a change in the machine's speed meets them all."""
    set_up("valley", ENGINE, SIZE)
    fog, times = bpy.context.scene.fogbank, []
    bpy.ops.fogbank.add_cloud_layer(weather="FAIR")
    for _ in range(ROUNDS):
        for fog.atmosphere.enabled, fog.cloud_layers[0].enabled in ((False, False), (True, False), (True, True)):
            timed_render()  # the lighting has changed, and is built anew
            nudge(0.01)
            times.append(timed_render())
    plain, *others = np.reshape(times, (ROUNDS, 3)).min(axis=0)
    print("valley takes {:.2f} s. Air adds {:.0%}, and air with clouds {:.0%}".format(plain, *(others / plain - 1)))


def flicker():
    """As docs/performance.md defines it, from three heights in a broken layer."""
    scene = stock.new_scene(FLIGHT_SIZE)
    tree = scene.world.node_tree
    sky = stock.assign(tree.nodes.new("ShaderNodeTexSky"), sun_elevation=0.4, sun_rotation=1.0)
    tree.links.new(sky.outputs[0], tree.nodes["Background"].inputs["Color"])
    tree.nodes["Background"].inputs["Strength"].default_value = 0.03
    stock.box((0, 0, 0), (1e5, 1e5, 1), stock.matte((0.1, 0.12, 0.06)))
    stock.cloud_layer(coverage=0.6)
    stock.use_engine(ENGINE, bounces=True)
    scene.fogbank.atmosphere.enabled = True
    for height in (1550, 1900, 2300):
        frames = []
        camera = stock.camera((0, 0, height), lens=28, clip_start=1, clip_end=1e5)
        for _ in range(FRAMES):
            camera.location.xy = camera.location.x + 0.6 * SPEED, camera.location.y + 0.8 * SPEED
            blocks = stock.render()[..., :3].reshape(-1, BLOCK, FLIGHT_SIZE[0] // BLOCK, BLOCK, 3).mean(axis=(1, 3))
            frames.append(displayed(blocks).mean(axis=-1).ravel())
        time = np.linspace(-1, 1, FRAMES)
        left = (frames - np.vander(time, 4) @ np.polyfit(time, frames, 3)) / np.mean(frames)
        worst, pop = np.percentile(np.abs(left), 99), np.abs(np.diff(left.mean(axis=1))).max()
        print(f"At {height} m the flicker is {worst:.2%}, and the pop {pop:.2%}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("cost", "flicker"))
    only = parser.parse_args().only
    fogbank.register()
    for measure in (cost, flicker):
        if only in {None, measure.__name__}:
            measure()
