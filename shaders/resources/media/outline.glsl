// A volume's shape: where a ray is inside it, and how far a point is from its boundary.
#include "resources/camera.glsl"
#include "common/shapes.glsl"
#include "common/voxels.glsl"
#include <volume_record>

uniform vec3 world_origin;

vec3 to_unit(vec4 p) { return p * volume_to_unit; }
vec3 to_profile(vec4 p) { return p * volume_to_profile; }

// For a mesh, of its bounds.
vec2 outline_span(Ray ray) {
  vec3 origin = to_unit(vec4(ray.origin, 1)), direction = to_unit(vec4(ray.direction, 0));
#if defined(SHAPE_WORLD)
  vec2 span = vec2(-ENDLESS, ENDLESS);
#elif defined(SHAPE_ELLIPSOID)
  vec2 span = ball_span(origin, direction);
#elif defined(SHAPE_CONE)
  vec2 span = cone_span(origin, direction);
#elif defined(SHAPE_CYLINDER)
  vec2 span = cylinder_span(origin, direction);
#elif defined(SHAPE_MESH)
  vec2 span = box_span(origin / 1.001, direction / 1.001);
#else
  vec2 span = box_span(origin, direction);
#endif
#if defined(PROFILE_HALFSPACE)
  span = overlap(span, below_span(to_profile(vec4(ray.origin, 1)).z, to_profile(vec4(ray.direction, 0)).z));
#elif defined(PROFILE_SPHERICAL)
  span = overlap(span, ball_span(to_profile(vec4(ray.origin, 1)), to_profile(vec4(ray.direction, 0))));
#endif
  return span;
}

#ifdef GROUND
uniform sampler2D ground_heights;

float above_ground(vec3 p) { return p.z - textureLod(ground_heights, to_unit(vec4(p, 1)).xy * 0.5 + 0.5, 0.0).x; }
#endif

// The mean of the profile and the height falloff over a stretch that lies within `outline_span`.
float profile_mean(vec3 centre, vec3 stretch) {
  float amount = 1.0;
#if defined(PROFILE_HALFSPACE)
  amount = max(-to_profile(vec4(centre, 1)).z, 0.0);
#elif defined(PROFILE_SPHERICAL)
  vec3 at = to_profile(vec4(centre, 1)), across = to_profile(vec4(stretch, 0));
  amount = max(1.0 - dot(at, at) - dot(across, across) / 12.0, 0.0);
#endif
#if defined(GROUND)
  vec2 heights = vec2(above_ground(centre - 0.5 * stretch), above_ground(centre + 0.5 * stretch));
  amount *= mean_capped_falloff(heights * volume_falloff);
#elif defined(FALLOFF)
  vec2 heights = (centre.z - volume_base_height + vec2(-0.5, 0.5) * stretch.z) * volume_falloff;
  amount *= mean_falloff(heights.x, heights.y);
#endif
  return amount;
}

#ifdef DISTANCE_FIELD
uniform sampler2D distance_field;  // in units of the volume's mean half size
#endif

// In Blender units, negative inside. Curved shapes divide their implicit function by its gradient.
float boundary_distance(vec3 unit) {
  vec3 size = volume_half_size, faces = (abs(unit) - 1.0) * size;
  float radial = length(unit.xy), radial_slope = length(unit_or(vec3(unit.xy, 0), vec3(1, 0, 0)) / size);
#if defined(SHAPE_WORLD)
  return -1e9;
#elif defined(SHAPE_ELLIPSOID)
  return (length(unit) - 1.0) / length(unit_or(unit, vec3(0, 0, 1)) / size);
#elif defined(SHAPE_CONE)
  return max((radial + 0.5 * unit.z - 0.5) / length(vec2(radial_slope, 0.5 / size.z)), (-unit.z - 1.0) * size.z);
#elif defined(SHAPE_CYLINDER)
  return max((radial - 1.0) / radial_slope, faces.z);
#elif defined(DISTANCE_FIELD)
  const float SIDE = float(DISTANCE_FIELD);
  return voxel_value(distance_field, vec3(SIDE), SIDE, 0.0, (unit * 0.5 + 0.5) * (SIDE - 1.0) + 0.5).x * mean(size);
#else
  return max(faces.x, max(faces.y, faces.z));
#endif
}
