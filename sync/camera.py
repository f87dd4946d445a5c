"""The scene's camera, or a viewport, as a View."""

from dataclasses import replace
from typing import cast

import numpy as np
from bpy.types import (
    Camera,
    Context,
    Depsgraph,
    Object,
    RegionView3D,
    RenderEngine,
    RenderSettings,
    Scene,
    SpaceView3D,
)

from ..compat import cycles_filter_width, cycles_setting
from ..scene.arrays import Floats
from ..scene.errors import FogbankError
from ..scene.limits import MAX_PIXELS, MAX_SIDE, require_at_most
from ..scene.view import Lens, PixelFilter, View
from .checked import Checked, Warn
from .panorama import as_panorama
from .transforms import are_invertible, are_sane, without_scale

Window = tuple[float, float, float, float]


def camera_view(depsgraph: Depsgraph, engine: RenderEngine | None = None, camera: Object | None = None) -> View:
    """What a final render sees, by default through the scene's camera."""
    scene = depsgraph.scene_eval
    render = scene.render
    camera = camera or (engine.camera_override if engine else None) or scene.camera
    if camera is None:
        raise FogbankError("The scene has no camera. Add one with Add > Camera, or choose one in Scene properties.")
    camera = camera.evaluated_get(depsgraph)
    width = max(render.resolution_x * render.resolution_percentage // 100, 1)
    height = max(render.resolution_y * render.resolution_percentage // 100, 1)
    if engine and engine.resolution_x and engine.resolution_y:
        # A scene that the compositor pulls in is rendered at the size of the main scene.
        width, height = engine.resolution_x, engine.resolution_y

    view = _through(camera, width, height, render.pixel_aspect_y / render.pixel_aspect_x, engine)
    if (data := camera_data(camera)) and _is_panoramic(data, scene):
        view = as_panorama(view, data, view.window)
    if render.use_border:
        view = _cropped(view, render)
    cure = "Lower the resolution, or render it in regions."
    require_at_most(MAX_SIDE, max(view.size), "The picture is {} pixels across", cure)
    require_at_most(MAX_PIXELS, view.size[0] * view.size[1], "The picture has {} pixels", cure)
    return _on_film(view, render)


def viewport_view(context: Context, depsgraph: Depsgraph) -> View:
    """What a 3D viewport sees. Its projection matrix already holds the zoom, pan and lens shift."""
    region, space = context.region, cast(SpaceView3D, context.space_data)
    region_view = cast(RegionView3D, context.region_data)
    scene = depsgraph.scene_eval
    projection = np.array(region_view.window_matrix, np.float64)
    matrix: Floats = np.array(region_view.view_matrix.inverted_safe(), np.float64)
    if not (are_sane(matrix) and are_sane(projection) and projection[0, 0] and projection[1, 1]):
        raise FogbankError("The view has no valid position. Check the camera's transform, or use View > Frame All.")
    matrix = _camera_axes(matrix)

    camera = (space.camera or scene.camera) if region_view.view_perspective == "CAMERA" else None
    data = camera_data(camera.evaluated_get(depsgraph)) if camera else None
    clip_start, clip_end = _clipping(data or space)
    orthographic = not region_view.is_perspective
    if orthographic and not data:
        # Such a view sits at its pivot and also shows what is behind that, so stand back.
        matrix[:3, 3] += matrix[:3, 2] * clip_end / 2
    centre = -projection[:2, 3] if orthographic else projection[:2, 2]
    (left, bottom), (right, top) = (np.add(centre, [[-1.0], [1.0]]) / projection.diagonal()[:2]).tolist()
    width, height, lens = max(region.width, 1), max(region.height, 1), _lens(data, matrix) if data else None
    view = View(matrix, (left, right, bottom, top), width, height, orthographic, clip_start, clip_end, lens)
    if data and _is_panoramic(data, scene):  # Blender frames it as a perspective camera
        render = scene.render
        aspect = render.resolution_y * render.pixel_aspect_y / (render.resolution_x * render.pixel_aspect_x)
        view = as_panorama(view, data, _frame_of(data, aspect, Checked(data).number("shift_x")))
    return _on_film(view, scene.render)


def camera_data(obj: Object | None) -> Camera | None:
    """Blender lets any object be the camera."""
    return obj.data if obj and isinstance(obj.data, Camera) else None


def check_camera(camera: Object | None, warn: Warn) -> None:
    """Warns of what the views above replace in silence."""
    if camera is None or (data := camera_data(camera)) is None:
        return
    owner = f'Camera "{camera.name}"'
    if data.type not in {"PERSP", "ORTHO", "PANO"}:
        warn(f"{owner} is custom, which Fogbank renders as Perspective. Choose another Type.")
    elif data.type != "PERSP" and data.dof.use_dof:
        kind = "orthographic" if data.type == "ORTHO" else "panoramic"
        warn(f"{owner} is {kind}, so Fogbank leaves out its depth of field. Set its Type to Perspective.")
    if data.type == "PANO" and data.stereo.use_spherical_stereo:
        warn(f"{owner} has Spherical Stereo, but Fogbank sees each eye's panorama from one point. Turn it off.")
    for name in ("lens", "ortho_scale", "shift_x", "shift_y", "clip_start"):
        Checked(data, owner, warn).number(name)


def _is_panoramic(data: Camera, scene: Scene) -> bool:
    """Other engines draw such a camera as a perspective one, and the fog of a composite must match."""
    return data.type == "PANO" and scene.render.engine in {"FOGBANK", "CYCLES"}


def _through(camera: Object, width: int, height: int, pixel_height: float, engine: RenderEngine | None) -> View:
    data = camera_data(camera)
    # The engine knows which eye of a stereo pair is being rendered.
    to_world = engine.camera_model_matrix(camera) if engine and data else camera.matrix_world
    matrix: Floats = np.array(to_world, np.float64).reshape(4, 4)
    if not are_sane(matrix):
        raise FogbankError(f'Camera "{camera.name}" has no valid position. Check its transform and drivers.')
    matrix = _camera_axes(matrix)
    aspect = height * pixel_height / width
    if data is None:  # Blender gives any other object a 35 mm lens
        return View(matrix, _window(36 / 35, aspect, aspect <= 1, 0.0, 0.0), width, height, clip_end=100.0)

    shift_x = Checked(data).number("shift_x")
    if engine and shift_x == data.shift_x:
        shift_x = engine.camera_shift_x(camera)
    window = _frame_of(data, aspect, shift_x)
    return View(matrix, window, width, height, data.type == "ORTHO", *_clipping(data), _lens(data, matrix))


def _camera_axes(matrix: Floats) -> Floats:
    """As in Cycles, only the signs of a camera's scale count."""
    is_mirrored = are_invertible(matrix) and np.linalg.det(matrix[:3, :3]) < 0
    return without_scale(matrix) * (-1 if is_mirrored else 1, 1, 1, 1)


def _frame_of(data: Camera, aspect: float, shift_x: float) -> Window:
    numbers = Checked(data)
    orthographic = data.type == "ORTHO"
    sensor = numbers.number("sensor_height" if data.sensor_fit == "VERTICAL" else "sensor_width", 1e-3)
    span = numbers.number("ortho_scale", 1e-6) if orthographic else sensor / numbers.number("lens", 1e-3)
    fits_width = aspect <= 1 if data.sensor_fit == "AUTO" else data.sensor_fit == "HORIZONTAL"
    return _window(span, aspect, fits_width, shift_x, numbers.number("shift_y"))


def _window(span: float, aspect: float, fits_width: bool, shift_x: float, shift_y: float) -> Window:
    half_width = span / 2 if fits_width else span / 2 / aspect
    half_height = half_width * aspect
    x, y = shift_x * span, shift_y * span
    return x - half_width, x + half_width, y - half_height, y + half_height


def _clipping(camera_or_space: Camera | SpaceView3D) -> tuple[float, float]:
    numbers = Checked(camera_or_space)
    start = numbers.number("clip_start", 1e-6, 1e9)
    return start, numbers.number("clip_end", start * 1.001)


def _lens(data: Camera, matrix: Floats) -> Lens | None:
    dof = data.dof
    if not dof.use_dof or data.type == "ORTHO":
        return None
    numbers = Checked(dof)
    distance = numbers.number("focus_distance", 0.0)
    if target := dof.focus_object:
        bone = target.pose.bones.get(dof.focus_subtarget) if target.pose else None
        point = (target.matrix_world @ bone.matrix if bone else target.matrix_world).translation
        distance = abs(float((np.array(point) - matrix[:3, 3]) @ matrix[:3, 2]))
    if not 0 < distance < np.inf:
        return None
    millimetres = Checked(data).number("lens", 1e-3)
    return Lens(
        aperture_radius=millimetres * 1e-3 / (2 * numbers.number("aperture_fstop", 1e-5)),
        focus_distance=distance,
        blades=dof.aperture_blades,
        rotation=numbers.number("aperture_rotation"),
        ratio=numbers.number("aperture_ratio", 0.01),
    )


def _cropped(view: View, render: RenderSettings) -> View:
    def pixel(share: float, size: int) -> int:
        return int(np.float32(share) * np.float32(size))  # rounds as Blender does

    x0, x1 = pixel(render.border_min_x, view.width), pixel(render.border_max_x, view.width)
    y0, y1 = pixel(render.border_min_y, view.height), pixel(render.border_max_y, view.height)
    if x1 <= x0 or y1 <= y0:
        raise FogbankError("The render region is empty. Draw a larger one, or turn off Render Region.")
    return replace(view, crop=(x0, y0, x1, y1))


def _on_film(view: View, render: RenderSettings) -> View:
    filter_width = Checked(render).number("filter_size", 0.01, 10.0)
    kind = PixelFilter.BLACKMAN_HARRIS
    if filter_width == View.filter_width:  # the engine's own setting wins where it was changed
        kind = PixelFilter[cycles_setting(render.id_data, "pixel_filter_type", kind.name)]
        filter_width = cycles_filter_width(render.id_data, filter_width)
    return replace(view, filter_width=filter_width, pixel_filter=kind, transparent=render.film_transparent)
