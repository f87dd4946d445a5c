"""The conversion of one scene, step by step."""

from dataclasses import dataclass, field
from typing import cast

import bpy
import numpy as np
from bpy.types import Depsgraph, NodeTree, Object, Scene

from ..scene.arrays import Floats
from ..scene.errors import FogbankError
from ..scene.fog import Shape
from ..scene.settings import VOLUME_BOUNCES
from . import edgeless, geometry, material
from .animation import Animation, Setting, animation_of, curves, drive
from .fog import UNIT_BOX, Fog, corners, in_world, may_move, of_object, of_scene
from .ground import OverGround, Terrain
from .noise import Noises, Region
from .outdoors import Outdoors
from .survey import Survey

_MOST_CARVERS = 8  # each adds its nodes to the fog that it carves
_SPARE_BOUNCES, _MOST_BOUNCES = 4, 1024
_ROOM_TO_MOVE = 1e4  # around a volume that moves: more than any noise table holds
_STEPS_PER_WISP = 4
_VISIBILITY = ("hide_render", "hide_viewport", "visible_camera", "visible_shadow")


@dataclass
class Outcome:
    objects: list[Object] = field(default_factory=list)  # that hold fog now
    losses: list[str] = field(default_factory=list)  # what Cycles will not show as Fogbank did
    changes: list[str] = field(default_factory=list)  # to the scene's other settings


def to_cycles(scene: Scene, depsgraph: Depsgraph) -> Outcome:
    """Raises FogbankError only while nothing has changed."""
    survey = Survey(scene, depsgraph)
    if not hasattr(scene, "cycles"):
        raise FogbankError("Cycles is disabled. Enable it in Preferences > Add-ons")
    for owner in (scene, *survey.tagged):
        if (animation := animation_of(owner)) and animation.use_tweak_mode:
            raise FogbankError(f'An NLA strip of "{owner.name}" is being tweaked. Press Tab in the NLA editor first')
    return _Conversion(survey).run()


class _Conversion:
    def __init__(self, survey: Survey) -> None:
        self._survey, self._scene, self._outcome = survey, survey.scene, Outcome()
        self._warn = self._outcome.losses.append
        self._animation = Animation(self._warn)
        self._fogs = [*self._tagged_fogs(), *of_scene(self._scene, self._animation)]
        self._eye, self._contents = survey.eye(), _around(survey.points())
        for fog in self._fogs:
            self._lay_on_ground(fog)
        around = _around(np.vstack([self._contents, self._eye]))
        self._outdoors = Outdoors(self._scene, self._animation, self._warn, around)
        self._open_boxes: list[Floats] = []  # of the air and the clouds
        self._boxes = {fog: self._world_box(fog) for fog in self._fogs}

    def _tagged_fogs(self) -> list[Fog]:
        fogs, survey = [], self._survey
        for obj in survey.tagged:
            if obstacle := survey.obstacle(obj):
                self._warn(f'Fog volume "{obj.name}" is not converted, because {obstacle}')
            else:
                self._outcome.losses += [f'Fog volume "{obj.name}": {loss}' for loss in survey.losses_of(obj)]
                fogs.append(fog := of_object(obj, survey.has_voxels(obj), self._animation))
                if fog.has_voxels and fog.uses("height_falloff") and (bounds := survey.voxel_bounds(obj)) is not None:
                    fog.bounds = bounds
        return fogs

    def _lay_on_ground(self, fog: Fog) -> None:
        if not (fog.base_height and fog.falloff and (ground := getattr(fog.base_height.group, "ground", None))):
            return
        if max(fog.falloff.values()) > 0 and (terrain := Terrain.of(ground, self._survey.depsgraph)):
            fog.base_height = OverGround(fog.base_height.group, fog.base_height.name, self._animation, terrain)
            self._warn(f'{fog.label} lies on the meshes of "{ground.name}" as they are now, and will not follow them')
        else:
            self._warn(f'{fog.label} is flat, since it has no Falloff or "{ground.name}" has no mesh to lie on')

    def _world_box(self, fog: Fog) -> Floats:
        if isinstance(fog.base_height, OverGround) and fog.falloff:
            return fog.base_height.box(fog.falloff.values())
        if fog.shape is not Shape.WORLD:
            return _around(in_world(corners(fog.bounds), cast(Object, fog.placed_by)))
        stays = self._survey.cameras == [self._scene.camera] and not may_move(self._scene.camera)
        return edgeless.box(fog, self._contents, _around(self._eye[None]) if stays else self._contents)

    def run(self) -> Outcome:
        scene, fogs = self._scene, self._fogs
        self._outcome.losses += self._survey.losses()
        noises = Noises(scene, self._animation, self._warn)
        shared = material.Shared(
            {fog: noises.new_group(fog.label, fog.noise, self._region(fog)) for fog in fogs if fog.has_noise},
            Setting(scene.fogbank, "droplet_size", self._animation),
            self._dimmed_rays(),
        )
        carvers = self._carvers()
        for fog in fogs:
            if _only_carves(fog):
                self._hollow_out(fog)
            else:
                self._build(fog, self._reaching(fog, carvers), shared)
        for name, volume, box in self._outdoors.boxes(shared.dimmed_rays, self._eye):
            holder = _new_object(name, volume, box)
            scene.collection.objects.link(holder)
            geometry.add_modifier(holder, None, volume, len(self._outcome.objects))
            self._outcome.objects.append(holder)
            self._open_boxes.append(box)
        self._outdoors.switch_off()
        for fog in fogs:  # only now: the others' materials may have read its settings
            if fog.enabled:
                fog.enabled.group.enabled = False  # type: ignore[attr-defined]
            else:
                scene.fogbank.global_density, scene.fogbank.global_absorption = 0, (0, 0, 0)
        self._set_up_cycles()
        return self._outcome

    def _region(self, fog: Fog) -> Region:
        box = self._boxes[fog]
        if fog.shape is Shape.WORLD:
            return Region(corners(box), self._eye, must_fit=False)
        focus = np.clip(self._eye, *box)
        changes = any(Setting(fog.noise, name, self._animation).path for name in ("scale", "wind", "evolution"))
        if changes or may_move(fog.placed_by) or self._survey.is_instanced(cast(Object, fog.tagged)):
            return Region(corners(box + np.array([[-_ROOM_TO_MOVE], [_ROOM_TO_MOVE]])), focus, must_fit=False)
        return Region(corners(box), focus, must_fit=True)

    def _dimmed_rays(self) -> NodeTree | None:
        has_no_edge = self._outdoors.has_air or any(fog.shape is Shape.WORLD for fog in self._fogs)
        if has_no_edge and self._survey.has_distant_light:
            self._outcome.losses += self._survey.undimmed_lights()
            return edgeless.new_ray_group(self._survey.lamps, self._warn)
        return None

    def _carvers(self) -> list[Fog]:
        carvers = []
        for fog in self._fogs:
            if min(fog.density.values()) >= 0 or (fog.tagged and _is_never_rendered(fog.tagged)):
                continue
            if fog.shape is Shape.MESH:
                self._warn(f"{fog.label} no longer carves, because a material cannot follow a mesh. Use another Shape")
            else:
                carvers.append(fog)
                self._warn(
                    f"{fog.label} carves only converted fog, and each in full where they overlap, because Cycles has "
                    "no negative density"
                )
        return carvers

    def _reaching(self, fog: Fog, carvers: list[Fog]) -> list[Fog]:
        def reaches(carver: Fog) -> bool:
            (low, high), (other_low, other_high) = self._boxes[fog], self._boxes[carver]
            overlaps = (low <= other_high).all() and (other_low <= high).all()
            return bool(overlaps or may_move(fog.placed_by) or may_move(carver.placed_by))

        found = [carver for carver in carvers if carver is not fog and reaches(carver)]
        if left := found[_MOST_CARVERS:]:
            self._warn(f'{fog.label} is carved by {_MOST_CARVERS} volumes only, and not by "{left[0].name}". Split it')
        return found[:_MOST_CARVERS]

    def _hollow_out(self, fog: Fog) -> None:
        """A tagged object whose fog is elsewhere must not show its own surface again."""
        if fog.tagged and fog.tagged.type in geometry.TAKE_MODIFIERS:
            _follow_tag(geometry.add_emptying_modifier(fog.tagged), fog)

    def _build(self, fog: Fog, carvers: list[Fog], shared: material.Shared) -> None:
        volume, box = material.new_material(fog, carvers, shared), self._boxes[fog]
        if not (fog.has_voxels or fog.needs_distances):  # whose steps are voxels
            material.set_step(volume, float(np.ptp(box, axis=0).mean()), _finest_detail(fog))
        holder = fog.tagged
        if holder is None or holder.type not in geometry.TAKE_MODIFIERS or not fog.fills_own_space:
            holder = self._new_holder(fog, volume)
            self._hollow_out(fog)
        modifier = geometry.add_modifier(holder, fog, volume, len(self._outcome.objects))
        if holder == fog.tagged:
            _follow_tag(modifier, fog)
        self._outcome.objects.append(holder)

    def _new_holder(self, fog: Fog, volume: bpy.types.Material) -> Object:
        name = f"{fog.name} Volume" if fog.tagged else fog.name
        holder = _new_object(name, volume, self._boxes[fog] if fog.shape is Shape.WORLD else UNIT_BOX)
        if fog.shape is not Shape.WORLD:
            holder.parent = fog.placed_by
        for collection in fog.tagged.users_collection if fog.tagged else (self._scene.collection,):
            collection.objects.link(holder)
        if fog.tagged:
            animated = {curve.data_path for curve in curves(fog.tagged)}
            for switch in _VISIBILITY:
                setattr(holder, switch, getattr(fog.tagged, switch))
                if switch in animated:
                    drive(holder, switch, fog.tagged, switch)
        return holder

    def _set_up_cycles(self) -> None:
        scene, note = self._scene, self._outcome.changes.append
        for obj in self._outcome.objects:
            obj.display_type = "WIRE"
        if scene.render.engine != "CYCLES":
            scene.render.engine = "CYCLES"
            note("The render engine is now Cycles")
        if (scene.fogbank.scattering_amount or self._outdoors.layers) and not scene.cycles.volume_bounces:
            scene.cycles.volume_bounces = VOLUME_BOUNCES
            reason = "the clouds" if self._outdoors.layers else "Multiple Scattering"
            note(f"Volume bounces are now {VOLUME_BOUNCES}, for {reason}")
        # A shadow ray that crosses more faces than this is taken to be blocked.
        count = self._survey.count_with_instances(self._fogs) + len(self._open_boxes)
        bounces = min(2 * count + _SPARE_BOUNCES, _MOST_BOUNCES)
        if count and scene.cycles.transparent_max_bounces < bounces:
            scene.cycles.transparent_max_bounces = bounces
            note(f"Transparent bounces are now {bounces}, so that light gets through every volume")
        # Cycles drops a volume from a ray that is clipped before it leaves it.
        boxes = [box for fog, box in self._boxes.items() if fog.shape is Shape.WORLD and not _only_carves(fog)]
        reach = float(np.linalg.norm(np.ptp(np.concatenate([*boxes, *self._open_boxes, [self._eye]]), axis=0)))
        for camera in self._survey.cameras:
            lens = cast(bpy.types.Camera, camera.data)
            if lens.clip_end < reach and lens.is_editable:
                lens.clip_end = reach
                note(f'The Clip End of "{camera.name}" is now {reach:.0f}, beyond the fog that had no edge')
            elif lens.clip_end < reach:
                self._warn(f'Camera "{camera.name}" is linked. Raise its Clip End to {reach:.0f}, or fog will vanish')


def _new_object(name: str, volume: bpy.types.Material, box: Floats) -> Object:
    mesh = bpy.data.meshes.new(name)
    mesh.materials.append(volume)
    obj = bpy.data.objects.new(name, mesh)
    obj.location, obj.scale = box.mean(axis=0).tolist(), (np.ptp(box, axis=0) / 2).tolist()
    return obj


def _around(points: Floats) -> Floats:
    return np.array([points.min(axis=0), points.max(axis=0)])


def _only_carves(fog: Fog) -> bool:
    return fog.density.path is None and fog.density.values()[0] < 0


def _is_never_rendered(obj: Object) -> bool:
    return obj.hide_render and all(curve.data_path != "hide_render" for curve in curves(obj))


def _follow_tag(modifier: bpy.types.Modifier, fog: Fog) -> None:
    """While its tag is off, an object is a surface."""
    if fog.enabled and (path := fog.enabled.path):
        for switch in ("show_viewport", "show_render"):
            drive(modifier, switch, modifier.id_data, path)


def _finest_detail(fog: Fog) -> float:
    """The length within which the density, or the light in it, changes."""
    rates = [1e-9, max(fog.density.values()), *map(abs, fog.falloff.values() if fog.falloff else ())]
    if fog.shape is Shape.WORLD and fog.uses("profile"):  # a half-space is opaque at about this depth
        rates.append(max(*fog.density.values(), 0) ** 0.5)
    if fog.has_noise:
        rates.append(fog.noise.scale * _STEPS_PER_WISP / 2)
    return 0.5 / max(rates)
