import pickle
from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from fogbank.scene import Scene
from fogbank.scene.geometry import Instances, Mesh, Model
from fogbank.worker.patch import difference, patched
from support.worker import lamp


def forest(trees=500):
    mesh = Mesh(np.zeros((9000, 3), np.float32), np.arange(9000), np.arange(9000).reshape(-1, 3))
    models = tuple(Model("tree", (f"bark {n}",), Instances.at(*[np.eye(4)] * trees)) for n in range(20))
    return Scene(models=models, meshes={"tree": mesh}, lamps=(lamp("a"), lamp("b"), lamp("c")))


def test_equal_scenes_need_no_patch():
    assert difference(forest(), forest()) is None


def test_moving_one_copy_sends_one_transform():
    old, new = forest(), forest()
    new.models[7].instances.matrices[123, 0, 3] = 5
    patch = pickle.dumps(difference(old, new))
    assert len(patch) < 1000

    result = patched(old, pickle.loads(patch))
    assert difference(result, new) is None
    assert old.models[7].instances.matrices[123, 0, 3] == 0
    assert [a is b for a, b in zip(result.models, old.models, strict=True)] == [n != 7 for n in range(20)]
    assert result.meshes is old.meshes
    assert result.lamps is old.lamps


def test_removing_a_lamp_leaves_the_others_the_same_objects():
    old = forest(1)
    result = patched(old, difference(old, replace(old, lamps=(lamp("b"), lamp("c")))))
    assert result.lamps == old.lamps[1:]  # lamps compare by identity


lamp_lists = st.lists(st.tuples(st.sampled_from("abc"), st.sampled_from([0.0, 1.0])), max_size=5)


@settings(derandomize=True, deadline=None, database=None)
@given(lamp_lists, lamp_lists)
def test_a_patch_gives_the_new_scene(before, after):
    old, new = (Scene(lamps=tuple(lamp(*row) for row in rows)) for rows in (before, after))
    result = patched(old, difference(old, new))
    assert [(item.name, item.matrix[0, 3]) for item in result.lamps] == after
