"""Follows rays through glass, from face to face, by the scene's own triangles."""

from dataclasses import dataclass

import numpy as np

from ....scene.arrays import Bools, Floats, Ints
from ....scene.materials import Glass, Opacity
from ...lighting.indirect import directions
from ...lighting.indirect.lists import dots, take, units
from ...lighting.indirect.materials import Materials, interpolated
from ...lighting.indirect.rays import ENDLESS
from ...lighting.indirect.tracing import Hits, Tracer
from ...resources import FrameContext

MAX_FACES = 12  # that a ray is bent or mirrored by, which is Cycles' default. It goes straight on through the rest
SMOOTH = 0.04  # a roughness that blurs by less than a pixel
_LIFT = 2e-5  # of a point's coordinates, which is well above their rounding
_NO_GLASS = Glass(1.0, share=0.0)
_SHUFFLE = 389  # times a ray's number for each face, so that its chances at one say nothing of those at the next


@dataclass(frozen=True, eq=False)
class Faces:
    """Where rays meet glass, a row each. Both normals point to the side that the ray comes from."""

    bodies: Ints  # one number for each material of each instance
    materials: Ints
    positions: Floats
    flat_normals: Floats
    normals: Floats
    entering: Bools
    roughness: Floats

    def rows(self, chosen: Ints) -> "Faces":
        return Faces(*(part.take(chosen, axis=0) for part in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Paths:
    """The last stretch of each ray, after all glass."""

    starts: Floats
    ways: Floats
    lengths: Floats  # ENDLESS toward the sky
    tints: Floats  # of every face but the first

    def rows(self, chosen: Ints) -> "Paths":
        return Paths(*(take(part, chosen) for part in vars(self).values()))


class GlassTracer:
    """Its arrays have a row for each material, and a last one for none."""

    def __init__(self, frame: FrameContext) -> None:
        self._scene, self._tracer = frame.scene, Tracer(frame)
        self._materials = Materials(frame, self._tracer)
        listed = self._materials.listed
        glass = [*(material.glass or _NO_GLASS for material in listed), _NO_GLASS]
        self.iors, self.roughness, self.shares = np.array([(it.ior, it.roughness, it.share) for it in glass], "f4").T
        self.bumpy, self.roughness_varies = np.array([(it.bumpy, it.roughness_varies) for it in glass]).T
        self._is_cut_out = np.array([*(material.opacity is Opacity.CUTOUT for material in listed), False])
        self._shown = np.append(np.array([it.visible for it in self._tracer.models], bool)[self._tracer.owners], True)

    def seen(self, origins: Floats, ways: Floats, among: Ints | None = None) -> tuple[Ints, Faces]:
        """Which of a camera's rays meet glass, or one of the bodies `among`, before anything opaque, and where."""
        hits = self._trace(origins, ways)
        going, last = np.arange(len(origins)), hits
        for _ in range(MAX_FACES):
            is_open = self._materials.is_open[self._materials.of(last)] | ~self._shown[last.instances]
            going = going[is_open & (last.instances >= 0) & ~self._is_sought(last, among)]
            if not len(going):
                break
            last = self._go_on(hits, going, origins, ways)
        found = np.flatnonzero(self._is_sought(hits, among))
        return found, self._faces(hits.rows(found), take(origins, found), take(ways, found))

    def follow(self, faces: Faces, ways: Floats, numbers: Ints) -> Paths:
        """From a first face on, whose reflection is not among them."""
        paths = Paths(np.zeros_like(ways), ways.copy(), np.zeros(len(ways), np.float32), np.ones_like(ways))
        going = np.arange(len(ways))
        for turn in range(MAX_FACES):
            ways, numbers = self._bent(faces, ways, numbers, may_mirror=turn > 0), numbers * _SHUFFLE & 0xFFFFFFFF
            starts = beyond(faces, ways)
            hits = self._past_holes(starts, ways)
            paths.starts[going], paths.ways[going], paths.lengths[going] = starts, ways, hits.distances
            kept = np.flatnonzero(self.shares[self._materials.of(hits)] > 0)
            tints = self._materials.look(hits.rows(kept), take(ways, kept)).transparency
            kept, tints = kept[tints.any(axis=1)], tints[tints.any(axis=1)]  # a label may cover it
            if not len(kept):
                break
            going, ways, numbers = going[kept], take(ways, kept), numbers[kept]
            paths.tints[going] *= tints
            faces = self._faces(hits.rows(kept), take(starts, kept), ways)
        return paths

    def _bent(self, faces: Faces, ways: Floats, numbers: Ints, may_mirror: bool) -> Floats:
        """By Snell's law at one of GGX's visible normals, or mirrored where that has no solution.

        A rough face also mirrors by chance. In smooth glass that would be noise, so there all that can pass does.
        """
        normals = np.where(dots(faces.normals, ways)[:, None] < 0, faces.normals, faces.flat_normals)
        if len(rough := np.flatnonzero(faces.roughness > SMOOTH)):
            back = -take(ways, rough)
            mirrored = directions.glossy(numbers[rough], take(normals, rough), back, faces.roughness[rough])
            normals[rough] = units(back + mirrored)
        iors, cosines = self.iors[faces.materials], -dots(normals, ways)
        ratios = np.where(faces.entering, 1 / iors, iors)
        squares = 1 - ratios * ratios * (1 - cosines * cosines)
        passes, inner = squares > 0, np.sqrt(np.abs(squares))
        if may_mirror:
            passes[rough] &= directions.chances(numbers[rough], 2) > _fresnel(
                ratios[rough], cosines[rough], inner[rough]
            )
        along_normal = np.where(passes, ratios * cosines - inner, 2 * cosines)
        bent = units(ways * np.where(passes, ratios, 1)[:, None] + normals * along_normal[:, None])
        return directions.above(bent, np.where(passes[:, None], -faces.flat_normals, faces.flat_normals))

    def _trace(self, origins: Floats, ways: Floats) -> Hits:
        return self._tracer.trace(origins, ways, np.full(len(origins), ENDLESS, np.float32), shadows=False)

    def _go_on(self, hits: Hits, going: Ints, origins: Floats, ways: Floats) -> Hits:
        """Replaces those hits by the next ones."""
        origins, ways, gone = take(origins, going), take(ways, going), hits.distances[going]
        gone = gone + _LIFT * (gone + np.abs(origins).sum(axis=1))
        further = self._trace(origins + ways * gone[:, None], ways)
        further.distances[:] += gone
        hits.put(going, further)
        return further

    def _past_holes(self, origins: Floats, ways: Floats) -> Hits:
        """The first glass or surface that hides what lies behind it."""
        hits = self._trace(origins, ways)
        going, last = np.arange(len(origins)), hits
        for _ in range(MAX_FACES):
            materials = self._materials.of(last)
            passes = self._materials.is_open[materials] & (last.instances >= 0) & (self.shares[materials] == 0)
            leaves = np.flatnonzero(self._is_cut_out[materials])
            passes[leaves] = (
                self._materials.look(last.rows(leaves), ways[going[leaves]]).transparency.mean(axis=1) > 0.5
            )
            if not len(going := going[passes]):
                break
            last = self._go_on(hits, going, origins, ways)
        return hits

    def _bodies(self, hits: Hits) -> Ints:
        return hits.instances.astype(np.int64) * len(self.iors) + self._materials.of(hits)

    def _is_sought(self, hits: Hits, among: Ints | None) -> Bools:
        if among is not None:
            return np.isin(self._bodies(hits), among)
        return np.asarray((self.shares[self._materials.of(hits)] > 0) & self._shown[hits.instances])

    def _faces(self, hits: Hits, origins: Floats, ways: Floats) -> Faces:
        entering, materials = dots(hits.normals, ways) < 0, self._materials.of(hits)
        sides = np.where(entering, np.float32(1), np.float32(-1))[:, None]
        positions = origins + ways * hits.distances[:, None]
        normals = hits.normals * sides, self._smooth_normals(hits) * sides
        return Faces(self._bodies(hits), materials, positions, *normals, entering, self.roughness[materials])

    def _smooth_normals(self, hits: Hits) -> Floats:
        normals, owners = hits.normals.copy(), self._tracer.owners[hits.instances]
        order = np.argsort(owners, kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if len(order) else ():
            mesh = self._scene.meshes[self._tracer.models[owners[own[0]]].mesh]
            if mesh.normals:
                weights = np.column_stack([1 - hits.weights[own].sum(axis=1), hits.weights[own]])
                local = interpolated(mesh.normals, mesh, hits.triangles[own], weights)
                instances, of_hit = np.unique(hits.instances[own], return_inverse=True)
                inverses = np.linalg.pinv(self._tracer.matrices[instances, :3, :3]).astype(np.float32)
                normals[own] = units(np.einsum("ni,nij->nj", local, inverses[of_hit]))
        return normals


def _fresnel(ratios: Floats, outer: Floats, inner: Floats) -> Floats:
    """The share that is mirrored, from the cosines on both sides."""
    across, along = (ratios * outer, inner), (outer, ratios * inner)
    return np.asarray(sum(((one - other) / (one + other + 1e-20)) ** 2 for one, other in (across, along)) / 2)


def beyond(faces: Faces, ways: Floats) -> Floats:
    """Points just off the faces, on the side that the ways lead to."""
    lifts = _LIFT * np.abs(faces.positions).sum(axis=1) * np.sign(dots(ways, faces.flat_normals))
    return np.asarray(faces.positions + faces.flat_normals * lifts[:, None])
