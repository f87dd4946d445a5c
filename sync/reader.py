"""Reads a depsgraph into a Scene."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from ..scene import Scene
from ..scene.fog import HeightLayer, Shape, Volume
from ..scene.geometry import Instances
from ..scene.materials import Medium, Program
from . import assembly
from .camera import check_camera
from .changes import Changes, uid_of
from .instances import Source, find_copies
from .library import Library
from .memory import Parts
from .objects import ObjectReader
from .settings import read_layers, read_settings, read_time
from .shapes import Shapes
from .survey import Survey


class SceneReader:
    """One for each final render, and one for each viewport, which must pass it every update of its depsgraph.

    A later read takes only what `depsgraph.updates` lists, and parts that have not changed stay the same objects.
    """

    # Keeps what was worked out about the meshes alive for the next render, which has a new reader.
    _latest_sources: dict[Hashable, Source] = {}

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._library = Library()
        self._sources: dict[Hashable, Source] = {}
        self._signature: Hashable = None
        self._parts = Parts()

    def read(self, depsgraph: Any, space: Any = None) -> Scene:
        """`space` is the 3D View, for its local view and object type filters."""
        changes = Changes.of(depsgraph) if self._sources else Changes(shared_nodes=True)
        library, warnings = self._library, list[str]()
        library.next_read(depsgraph.scene_eval, changes)
        survey = Survey(depsgraph, space, library)
        copies = find_copies(depsgraph, self._describer(survey, space, changes), warnings.append)

        tables: dict[str, dict[str, Any]] = {"meshes": {}, "materials": {}, "images": {}, "grids": {}}
        for source in copies.rows:
            for name, table in tables.items():
                table.update(getattr(source, name))
        for source in self._sources.values():
            warnings += source.warnings
        library.images, library.warnings = tables["images"], warnings

        stored = depsgraph.scene_eval
        check_camera(stored.camera, warnings.append)
        if stored.render.use_motion_blur:
            warnings.append(f'Scene "{stored.name}" has Motion Blur, which Fogbank leaves out. Turn it off.')
        layers, volumes = read_layers(stored, warnings.append), list(assembly.volumes(copies))
        haze = library.volume(survey.world)
        if isinstance(haze, Program):
            volumes.append(Volume(survey.world.name, Shape.WORLD, Instances.at(np.eye(4)), program=haze))
        elif isinstance(haze, Medium) and (any(haze.extinction) or any(haze.emission)):
            layers.append(HeightLayer(survey.world.name, haze))
        if not survey.use_volumes:
            layers, volumes = [], []

        sky = library.sky(survey.world if survey.use_sky else None)
        lamps = [*assembly.lamps(copies, stored.camera, warnings.append), *sky.suns]

        # A final render's reader is not used again.
        kept = (lambda part: part) if depsgraph.mode == "RENDER" else self._parts.reuse
        self._parts.next_read()
        scene = Scene(
            settings=kept(read_settings(stored, library.image, warnings.append)),
            time=read_time(stored),
            models=tuple(map(kept, assembly.models(copies))),
            volumes=tuple(map(kept, volumes)),
            layers=tuple(map(kept, layers)),
            lamps=tuple(map(kept, lamps)),
            sky=sky,
            **tables,
        )
        self.warnings = list(dict.fromkeys(warnings))
        SceneReader._latest_sources = self._sources
        return scene

    def _describer(self, survey: Survey, space: Any, changes: Changes) -> Callable[[Any], Source | None]:
        previous, shapes = self._sources, Shapes()
        current = self._sources = {}
        all_stale = changes.any_material or self._signature != survey.signature()
        self._signature = survey.signature()

        def describe(instance: Any) -> Source | None:
            if instance.is_instance:
                instancer = instance.parent
                uids = {uid_of(instancer), uid_of(instance.instance_object)}
                key: Hashable = uid_of(instancer), uid_of(instance.instance_object), hash(instance.object.data)
            else:
                instancer = instance.object
                key = uid = uid_of(instancer)
                uids = {uid}
            if space and not instancer.visible_in_viewport_get(space):
                return None
            source = previous.get(key)
            if source is None or all_stale or source.is_volatile or not changes.updated.isdisjoint(uids | source.uses):
                shapes.still_valid = source.shapes if source and changes.reshaped.isdisjoint(uids) else {}
                source = ObjectReader(instance, survey, shapes).read()
            current[key] = source
            return source if source.models or source.volumes or source.lamp else None

        return describe
