"""Air and cloud layers as boxes of fog. The nodes follow modes/outdoors/air.glsl and clouds.glsl."""

from collections.abc import Callable, Iterator
from math import ceil

import numpy as np
from bpy.types import Material, NodeTree, PropertyGroup, Scene

from ..scene.arrays import Floats
from ..scene.outdoors import (
    MAX_CLOUD_LAYERS,
    SCALE_HEIGHTS,
    Paint,
    cloud_threshold,
    paint_extent,
    painted_shares,
    weather_offset,
)
from ..sync.changes import Changes
from ..sync.checked import Checked
from ..sync.material_cache import MaterialCache
from ..sync.outdoors import gases_of, read_paint
from .animation import Animation, Setting, seconds
from .graph import Graph, Term, Wire
from .lattice import slopes
from .maps import new_map, read_map
from .material import HAS_MIE, empty_material, set_step

Box = tuple[str, Material, Floats]  # a name, a material, and the corners that it fills

_AIR_ROOM = 0.05  # of the scene's width, around it
_CLOUD_REACH = 30.0  # times the layer's height over the eye: it then ends two degrees from the horizon
_TEXELS_PER_CLOUD, _MOST_TEXELS = 12, 1024  # of the weather's map
_SCALES, _SHARES, _TURNS = (0.23, 0.7, 2.1), (0.56, 0.78, 0.28), (0.8 + 0.6j, 1, 0.6 + 0.8j)  # as in cloud_top
_BILLOWS, _BILLOW_MEAN, _BILLOW_SPREAD = 2.2, 0.52, 0.18  # cells per cloud; of the Voronoi Texture's distance
_DROPLETS = 0.8  # their anisotropy
_STEPS_PER_THICKNESS = 12


class Outdoors:
    def __init__(self, scene: Scene, animation: Animation, warn: Callable[[str], None], contents: Floats) -> None:
        """`contents` is the box around the scene and the eye."""
        self._scene, self._animation, self._warn, self._contents = scene, animation, warn, contents
        self._materials = MaterialCache()
        self._materials.next_read(scene, Changes())
        stored = scene.fogbank
        self.has_air = self._is_used(stored.atmosphere, "enabled", "scale")
        used = [it for it in stored.cloud_layers if self._is_used(it, "enabled", "coverage", "density", "thickness")]
        self.layers = used[:MAX_CLOUD_LAYERS]

    def _is_used(self, group: PropertyGroup, *names: str) -> bool:
        return all(Setting(group, name, self._animation).is_used for name in names)

    def boxes(self, dimmed_rays: NodeTree | None, eye: Floats) -> Iterator[Box]:
        if self.has_air:
            yield self._air(dimmed_rays)
        for index, layer in enumerate(self.layers):
            yield self._clouds(layer, layer.name or f"Cloud Layer {index + 1}", eye)

    def switch_off(self) -> None:
        for group in (self._scene.fogbank.atmosphere, *self._scene.fogbank.cloud_layers):
            group.enabled = False

    def _air(self, dimmed_rays: NodeTree | None) -> Box:
        self._warn(
            "Air becomes a box around the scene, which Cycles lights like any fog. It hazes the sky behind it too, and "
            "may not meet its colour. Composite the fog over Cycles to keep it exactly"
        )
        stored, gases = self._scene.fogbank.atmosphere, gases_of(self._materials.sky(self._scene.world))
        material, graph = empty_material("Air")
        scale, enabled = (Setting(stored, name, self._animation).term(graph) for name in ("scale", "enabled"))
        metres = graph.position().xyz()[2].at_least(0.0) * scale
        molecules, aerosols = (graph.math("EXPONENT", metres / -height) * scale * enabled for height in SCALE_HEIGHTS)

        def scatter(extinction: tuple[float, ...], amount: Wire, g: float, **settings: str) -> Wire:
            most = max(*extinction, 1e-30)
            inputs: dict[str | int, object] = {"Color": np.divide(extinction, most), "Density": amount * most}
            return graph.wire("ShaderNodeVolumeScatter", {**inputs, **({"Anisotropy": g} if g else {})}, 0, **settings)

        clear = scatter(gases.molecules, molecules, 0.0, **({"phase": "RAYLEIGH"} if HAS_MIE else {}))
        shader = graph.wire("ShaderNodeAddShader", {0: clear, 1: scatter(gases.aerosols, aerosols, gases.anisotropy)})
        if dimmed_rays:
            dims = graph.wire("ShaderNodeGroup", node_tree=dimmed_rays)
            shader = graph.wire("ShaderNodeMixShader", {0: dims, 2: shader})
        _finish(shader)
        room = _AIR_ROOM * max(float(np.ptp(self._contents, axis=0).max()), 1.0)
        return "Air", material, self._contents + np.array([[-room], [room]])

    def _clouds(self, stored: PropertyGroup, name: str, eye: Floats) -> Box:
        material, graph = empty_material(name)
        settings = {key: Setting(stored, key, self._animation) for key in ("base_height", "thickness", "wind")}
        bases, thickness = settings["base_height"].values(), max(settings["thickness"].values())
        low, high = np.nan_to_num([min(bases), max(bases) + thickness])
        reach = _CLOUD_REACH * max(abs(high - eye[2]), abs(low - eye[2]))
        box = np.array([[*(eye[:2] - reach), low], [*(eye[:2] + reach), high]])
        box[:, :2] = np.minimum(box[0], self._contents[0])[:2], np.maximum(box[1], self._contents[1])[:2]
        self._warn(
            f'Cloud layer "{name}" keeps its clouds\' places, but gets other billows, is flat, and ends {reach:.0f} '
            "from the camera. Raise the Volume Bounces if it is too dark"
        )
        for key in ("size", "seed", "image_width", "image_center"):
            if Setting(stored, key, self._animation).path:
                label = stored.bl_rna.properties[key].name
                self._warn(f'Cloud layer "{name}": its {label} is animated, and keeps its present value')

        def term(key: str) -> Term:
            return Setting(stored, key, self._animation).term(graph)

        numbers, position = Checked(stored, f'Cloud layer "{name}"', self._warn), graph.position()
        size, kind = numbers.number("size", 1e-6), term("kind")
        drifted = position - seconds(graph, self._scene) * term("wind")
        weather = self._weather(drifted, box, size, stored.seed, np.array(numbers.vector("wind")))
        excess = weather - self._threshold(graph, term("coverage"), read_paint(stored, numbers, self._materials))
        top = excess / (excess.at_least(0.0) + (kind * 0.5 + 0.5))
        height = (position.xyz()[2] - term("base_height")) / term("thickness")
        cells = graph.wire("ShaderNodeTexVoronoi", {"Vector": drifted, "Scale": _BILLOWS / size}, "Distance")
        amplitude = kind * 0.065 + 0.045
        inside = (top * 0.85 - height).at_most(height * 3.0 - 0.1)
        inside = inside + (_BILLOW_MEAN - cells) / _BILLOW_SPREAD * amplitude
        inside = inside.at_most(height.at_most(1.0 - height) * 3.0)
        density = (inside * (kind * 16.0 + 4.0)).at_least(0.0).at_most(1.0) * term("density") * term("enabled")
        _finish(graph.wire("ShaderNodeVolumeScatter", {"Color": 1.0, "Density": density, "Anisotropy": _DROPLETS}))
        set_step(material, float(np.ptp(box, axis=0).mean()), max(thickness, 1e-6) / _STEPS_PER_THICKNESS)
        return name, material, box

    def _weather(self, drifted: Wire, box: Floats, size: float, seed: int, wind: Floats) -> Wire:
        """Nodes cannot hash integers, so it is a map: of all that drifts through the box, as far as one can hold it."""
        scene = self._scene
        frames = np.array([scene.frame_current, scene.frame_start, scene.frame_end])
        places = box[:, None, :2] - np.outer(frames * scene.render.fps_base / scene.render.fps, wind[:2])
        low, high = places.min(axis=(0, 1)), places.max(axis=(0, 1))
        extent = np.minimum(high - low, _MOST_TEXELS / _TEXELS_PER_CLOUD * size)
        centre = places[:, 0].mean(axis=0).clip(low + extent / 2, high - extent / 2)
        x, y = (
            (middle + np.linspace(-0.5, 0.5, 2 * ceil(side / size * _TEXELS_PER_CLOUD) + 1)[1::2] * side) / size + shift
            for middle, side, shift in zip(centre, extent, weather_offset(seed)[:2], strict=True)
        )
        at = x + 1j * y[:, None]
        octaves = zip(_SCALES, _SHARES, _TURNS, strict=True)
        values = np.sum([share * _weather_noise(at * scale * turn) for scale, share, turn in octaves], axis=0)
        return read_map(new_map("Cloud Weather", values), drifted, centre, extent, "MIRROR")

    def _threshold(self, graph: Graph, coverage: Term, paint: Paint | None) -> Term:
        if paint:
            shares = new_map("Cloud Coverage", painted_shares(self._materials.images[paint.image].pixels))
            coverage = read_map(shares, graph.position(), np.array(paint.centre), paint_extent(paint)) * coverage
        if not isinstance(coverage, Wire):
            return float(cloud_threshold(coverage))
        # A logistic curve is within 0.01 of the normal distribution.
        coverage = coverage.at_least(1e-4).at_most(1 - 1e-4)
        return graph.math("LOGARITHM", 1.0 / coverage - 1.0, np.exp(1.702)) + float(cloud_threshold(0.5))


def _weather_noise(at: np.ndarray) -> Floats:
    """As in lighting/clouds.glsl, at complex numbers."""
    points = np.stack([at.real, at.imag, np.zeros(at.shape)], axis=-1)
    cell, total = np.floor(points), np.zeros(at.shape)
    for corner in ((0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)):
        away = points - cell - corner
        near = 1 - np.abs(away)
        total += (near * near * (3 - 2 * near)).prod(axis=-1) * (slopes(cell + corner) * away).sum(axis=-1)
    return total * (5.6 / 1.35)  # its gain over that of `slopes`


def _finish(shader: Wire) -> None:
    shader.graph.node("ShaderNodeOutputMaterial", {"Volume": shader})
    shader.graph.arrange()
