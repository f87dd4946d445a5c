// Draws the water as a light sees it, and refracts that light at each texel.
#include "resources/instance.glsl"

#pragma vertex
uniform mat4 to_clip;

void main() { gl_Position = to_clip * place_instance(); }

#pragma fragment
#include "common/brdf.glsl"
#include "lighting/caustics/level.glsl"
#include "lighting/pattern_atlas.glsl"
#include "lighting/shadow_atlas.glsl"
#include "resources/material.glsl"

uniform vec4 light, image;
uniform bool is_bent;  // or else the light keeps its way, and only the waves' deviation from flat water counts
uniform mat3 spot_axes;
uniform vec2 spot_cone;  // the cosine of half of it, and one over the cosines that its edge fades across
uniform vec4 spot_tile;

layout(location = 0) out vec4 ray;       // where it starts in the map, from this texel; and its drift with depth
layout(location = 1) out vec4 power;     // and the surface's height
layout(location = 2) out vec4 material;  // where it refracts: 1, its index and its roughness. And 1 for any water

#ifdef RAY_CAST
#define point_world point_on_box  // photons.py never asks for it, but every variant must compile
#endif

vec2 slope(vec3 way) { return way.xy / max(-way.z, 0.05); }

// Of a spot's intensity, the flux through the level over that straight below it.
vec3 spot_flux(vec3 to_light, float away) {
  vec3 along = normalize(spot_axes * -to_light);
  vec3 flux = vec3(ease((-along.z - spot_cone.x) * spot_cone.y) * to_light.z * to_light.z * to_light.z);
#ifdef PATTERN
  flux *= pattern_level(spot_tile, chart_place(along, spot_tile.w), 0.0) * pattern_profile(spot_tile, away);
#endif
  return flux;
}

void main() {
  ray = power = material = vec4(0);
#ifdef SHADED
  vec3 p = point_world, to_light = normalize(light.xyz - p * light.w);
  Surface surface = shade(to_light, true);
  if (is_backfacing() || face_normal_toward(to_light).z < UPWARD) discard;
  vec3 normal = unit_or(surface.normal, vec3(0, 0, 1));
  float ior = max(abs(finite(surface.ior)), 1.0), facing = dot(normal, to_light);
  normal = normalize(normal + max(0.01 - facing, 0.0) * to_light);  // a bump may lean away from a low light
  vec3 way = refract(-to_light, normal, 1.0 / ior);
  vec3 passed = max(finite(surface.transmission), 0.0);
  material = vec4(vec3(1, ior, square(surface.glass_roughness)) * float(mean(passed) > 0.0), 1);
  passed *= surface.ior > 0.0 ? 1.0 - dielectric_reflectance(dot(normal, to_light), ior) : 1.0;
  passed = (passed + surface.transparency) * shadow_test(ivec2(gl_FragCoord.xy), gl_FragCoord.z);
  passed *= is_bent && light.w > 0.0 ? spot_flux(to_light, distance(light.xyz, p)) : vec3(1);
  power = vec4(finite(passed), p.z);

  vec3 own = toward_light(p, light, water_heights.y);
  vec2 start = p.xy + slope(way) * (p.z - water_heights.y);
  vec3 unbent = refract(-to_light, vec3(0, 0, 1), 1.0 / ior);
  vec3 of_map = is_bent ? normalize(vec3(start, own.z) * image.w - image.xyz) : unbent;
  ray = vec4(start - own.xy, slope(way) - slope(of_map));
#endif
}
