// Runs a material's nodes at this fragment.
#include "common/shading.glsl"
#ifdef RAY_CAST
#include "resources/ray_cast.glsl"
#include "resources/rays/shading.glsl"
#endif
#include <nodes>

#ifdef SHADED
uniform bool smooth_shaded, holdout, shadow_catcher;
uniform float link_class;

#ifdef RAY_CAST
bool is_backfacing() { return found.is_back; }

vec3 face_normal() { return front_normal(cast_placement(), triangle_at(scene_table, found.triangle)); }

Shading shading_here() {
  return shading_on(cast_placement(), triangle_at(scene_table, found.triangle), found.triangle, mesh_attributes,
                    found.weights, found.width);
}
#else
uniform vec3 world_origin;

bool is_backfacing() { return gl_FrontFacing == (winding < 0.0); }

// Every view keeps its handedness, so this points at the viewer, unless a neighbouring pixel lies past the horizon.
vec3 face_normal() {
  return unit_or(cross(unit_or(dFdx(point_world), vec3(0)), unit_or(dFdy(point_world), vec3(0))), vec3(0, 0, 1));
}

Shading shading_here() {
  Shading at;
  at.position = point_world + world_origin;
  at.local = point_local;
  at.generated = point_generated;
  at.normal = point_normal;
  at.object_to_world = transpose(mat4(instance_to_world));
  at.object_to_world[3].xyz += world_origin;
  at.object_color = instance_color;
  at.object_random = instance_random;
  at.object_index = instance_pass_index;
  at.attributes = vec4[4](point_attribute0, point_attribute1, point_attribute2, point_attribute3);
  return at;
}
#endif

vec3 face_normal_toward(vec3 viewer) { return dot(face_normal(), viewer) < 0.0 ? -face_normal() : face_normal(); }

Surface shade(vec3 incoming, bool from_camera) {
  Shading at = shading_here();
  at.backfacing = is_backfacing();
  at.true_normal = face_normal_toward(incoming);
  at.normal = smooth_shaded ? unit_or(at.backfacing ? -at.normal : at.normal, at.true_normal) : at.true_normal;
  at.incoming = incoming;
  at.camera_ray = from_camera;
  Surface surface = node_surface(at);
  surface.transparency = clamp(finite(surface.transparency), 0.0, 1.0);
  return surface;
}

// Dithered, so that distant leaves, whose alpha the mipmaps have averaged, keep the density of their shadow.
bool is_cut_out(Surface surface) {
  return mean(surface.transparency) > 0.001 + 0.998 * fract(dot(floor(gl_FragCoord.xy), R2));
}
#endif
