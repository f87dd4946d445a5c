"""Which objects a lamp's collections speak for."""

import bpy

from fogbank.sync import SceneReader
from support import stock
from support.lamps import link


def lit(reader=None, role="receivers"):
    """The X of every instance that the first lamp's link holds for."""
    scene = (reader or SceneReader()).read(bpy.context.evaluated_depsgraph_get())
    rule = getattr(scene.lamps[0], role)
    parts = (each for each in (*scene.models, *scene.volumes) if not rule or rule.holds_for(each.link_exceptions))
    return sorted(x for part in parts for x in part.instances.matrices[:, 0, 3].tolist())


def row():
    """Two equal boxes and one of fog, at X of 0, 1 and 2."""
    paint = stock.matte()
    return [stock.box((x, 0, 0), (1, 1, 1), paint if x < 2 else stock.fog(1)) for x in range(3)]


def test_a_viewport_follows_includes_and_excludes(scene):
    first, _, fog = row()
    lamp, reader = stock.light("POINT", 10), SceneReader()
    collection = link(lamp)
    assert lit(reader) == [0, 1, 2]
    collection.objects.link(first)
    assert lit(reader) == [0]
    collection.collection_objects[0].light_linking.link_state = "EXCLUDE"
    assert lit(reader) == [1, 2]
    collection.objects.link(fog)
    assert lit(reader) == [2]
    assert lit(reader, "blockers") == [0, 1, 2]


def test_an_object_overrules_its_collection(scene):
    first, second, _ = row()
    inner = bpy.data.collections.new("Inner")
    for each in (first, second):
        inner.objects.link(each)
    link(stock.light("SUN", 1), exclude=[second], role="blocker").children.link(inner)
    assert lit(role="blockers") == [0]


def test_an_instancer_speaks_for_its_instances(scene):
    source = bpy.data.collections.new("Source")
    box = stock.box((0, 0, 0), (1, 1, 1), stock.matte())
    source.objects.link(box)
    for x in (5, 6):
        bpy.ops.object.collection_instance_add(collection="Source", location=(x, 0, 0))
    instancer = bpy.context.object
    link(stock.light("POINT", 10), include=[box], exclude=[instancer])
    assert lit() == [0, 5]
