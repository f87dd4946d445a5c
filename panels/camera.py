"""The settings of panoramas and motion blur, which Blender shows only under its own engines."""

from typing import cast

from bpy.types import Camera, Context, Panel

_FISHEYE = ("fisheye_fov",)
_BY_PANORAMA_TYPE = {
    "EQUIRECTANGULAR": ("latitude_min", "latitude_max", "longitude_min", "longitude_max"),
    "FISHEYE_EQUIDISTANT": _FISHEYE,
    "FISHEYE_EQUISOLID": ("fisheye_lens", *_FISHEYE),
    "FISHEYE_LENS_POLYNOMIAL": (*_FISHEYE, *(f"fisheye_polynomial_k{power}" for power in range(5))),
    "CENTRAL_CYLINDRICAL": tuple(
        f"central_cylindrical_{name}" for name in ("range_v_min", "range_v_max", "range_u_min", "range_u_max", "radius")
    ),
}


class FOGBANK_PT_panorama(Panel):
    bl_space_type, bl_region_type, bl_context = "PROPERTIES", "WINDOW", "data"
    bl_label = "Panorama"

    @classmethod
    def poll(cls, context: Context) -> bool:
        camera = getattr(context, "camera", None)
        return context.engine == "FOGBANK" and camera is not None and camera.type == "PANO"

    def draw(self, context: Context) -> None:
        camera = cast(Camera, context.camera)
        self.layout.use_property_split = True
        for name in ("panorama_type", *_BY_PANORAMA_TYPE.get(camera.panorama_type, ())):
            self.layout.prop(camera, name)


class FOGBANK_PT_motion_blur(Panel):
    bl_space_type, bl_region_type, bl_context = "PROPERTIES", "WINDOW", "render"
    bl_label = "Motion Blur"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 10

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.engine == "FOGBANK"

    def draw_header(self, context: Context | None) -> None:
        assert context
        self.layout.prop(context.scene.render, "use_motion_blur", text="")

    def draw(self, context: Context) -> None:
        layout, render = self.layout, context.scene.render
        layout.use_property_split, layout.active = True, render.use_motion_blur
        layout.prop(render, "motion_blur_position", text="Position")
        layout.prop(render, "motion_blur_shutter")
        layout.template_curve_mapping(render, "motion_blur_shutter_curve")


CLASSES = (FOGBANK_PT_panorama, FOGBANK_PT_motion_blur)
