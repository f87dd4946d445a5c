"""What the Back-Face mode draws: the instances of volumes, in groups that share a program, and their styles."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Bools, Floats, Ints
from ....scene.fog import Blend, Shape, Volume
from ....scene.materials import Sampler
from ...device import Binding, Record, Texture, bind, defined
from ...resources import Camera, DeviceMesh, FrameContext, boxes
from ...resources.media import Media
from ...resources.media.batches import Batch

STYLE = Record(
    "style",
    rectangle="vec4",
    volume="int",
    blend="float",
    opacity="float",
    parts="float",  # that the sweep cuts it into, or 0 if it makes no stops
    winding="float",  # -1 if it is inside out
)
_MOST_CARVERS = 64  # with more, every volume is taken to meet one


@dataclass(frozen=True, eq=False)
class Group:
    mesh: DeviceMesh | None
    image: Texture | None
    binding: Binding

    @property
    def is_linear(self) -> bool:
        """Whether the faces of all its instances can go straight into the same sums."""
        return bool(self.binding.defines["CLOSED_FORM"] and not self.binding.defines["STYLED"])


class Instances:
    """Each array has a row for each instance that is drawn."""

    def __init__(self, frame: FrameContext, media: Media, has_layers: bool) -> None:
        records = np.flatnonzero(media.visible & ~media.as_layer)
        drawn, firsts, owners = np.unique(media.owners[records], return_index=True, return_inverse=True)
        volumes = [media.volumes[index] for index in drawn]
        self.corners, self.endless = media.corners[records], media.endless[records]
        self.fog_transparent = media.where(lambda volume: volume.fogs_transparent)[records]

        batches = (media.batches[index] for index in media.batch_of[records[firsts]])
        keys = [(batch, *_look(frame, volume)) for batch, volume in zip(batches, volumes, strict=True)]
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self.groups = [_group(frame, *key) for key in numbers]
        self.group_of: Ints = np.array([numbers[key] for key in keys], np.int64)[owners]

        carvers = media.where(lambda volume: volume.shader or min(volume.medium.extinction) < 0)[records]
        self.carve, self.carved = bool(carvers.any()), self._meeting(carvers)
        # A mesh that is sampled needs intervals that lie wholly inside it.
        sampled_mesh = any(group.mesh and not group.binding.defines["CLOSED_FORM"] for group in self.groups)
        colors_differ = len(owners) > 1 and _differ(volumes)
        self.order_shows = colors_differ or self.carve or sampled_mesh or has_layers

        looks = {"blend": [each.blend.value for each in volumes], "opacity": [each.opacity for each in volumes]}
        self.styles = STYLE.rows(len(volumes), **looks, parts=4 if colors_differ else 1)[owners]
        orientations = np.array([group.mesh.orientation if group.mesh else 1 for group in self.groups])
        self.styles["winding"] = orientations[self.group_of] * np.sign(np.linalg.det(media.matrices[records]))
        self.styles["volume"] = records
        for volume in volumes:
            if volume.shape is Shape.WORLD and (volume.shader or volume.program):
                frame.warn(
                    f'Fog volume "{volume.name}" has no edge, so Back-Face mode draws its profile without its shader. '
                    "Give it another Shape."
                )

    def rectangles(self, camera: Camera) -> Floats:
        around = camera.rectangles(self.corners, boxes.EDGES, camera.near, camera.far)
        return np.where(self.endless[:, None], (0, 0, *camera.size), around)

    def _meeting(self, chosen: Bools) -> Bools:
        """The instances whose bounds meet those of a chosen one."""
        if chosen.sum() > _MOST_CARVERS:
            return np.ones(len(chosen), bool)
        around = boxes.around(self.corners)
        around[self.endless] = [[-np.inf], [np.inf]]
        apart = (around[:, None, 0] > around[chosen, 1]) | (around[:, None, 1] < around[chosen, 0])
        return np.asarray((~apart.any(axis=2)).any(axis=1))


def _look(frame: FrameContext, volume: Volume) -> tuple[bool, str | None]:
    """Whether it is anything but plain translucent fog, and its image."""
    image = volume.image
    if image and not (volume.mesh and "uv" in frame.scene.meshes[volume.mesh].attributes):
        frame.warn(
            f'Fog volume "{volume.name}" is drawn without its image, which needs the Mesh shape and a UV map. '
            "Add one with UV > Unwrap."
        )
        image = None
    fades_on_sky = volume.shape is Shape.WORLD and frame.scene.settings.sky_affect < 1
    return bool(image or fades_on_sky or volume.blend is not Blend.TRANSLUCENT or volume.opacity < 1), image


def _group(frame: FrameContext, batch: Batch, styled: bool, image: str | None) -> Group:
    binding = bind(batch.binding, defined(STYLED=styled, IMAGE=bool(image)))
    if binding.defines.get("SHAPE_WORLD"):  # no number of samples spans it
        binding = defined(**{**binding.defines, "NOISE": 0, "NODES": 0, "FOG_SHADER": 0, "CLOSED_FORM": 1, "VARIES": 0})
    return Group(
        frame.mesh(batch.mesh) if batch.mesh else None, frame.image(Sampler(image)) if image else None, binding
    )


def _differ(volumes: list[Volume]) -> bool:
    """Fog of one colour looks the same in any order."""
    if any(each.program or each.image or each.blend is not Blend.TRANSLUCENT for each in volumes):
        return True
    sources = np.array([np.add(each.medium.scattering, each.medium.emission) for each in volumes])
    colors = sources / np.maximum([each.medium.extinction for each in volumes], 1e-30)
    return not np.allclose(colors, colors[0], rtol=1e-3, atol=1e-4)
