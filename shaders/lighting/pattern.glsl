// What a lamp's nodes multiply its light by. For lighting/lamp.glsl.
#include "lighting/pattern_atlas.glsl"

const float ROD_BLUR = 1.2;  // of the distance: how far along a rod the light at a point comes from

// `blur` is the radius of the cone of directions to average over, in radians. The lamp's own size adds to it.
vec3 lamp_pattern(vec3 p, float blur) {
#ifdef PATTERN
  vec3 local = lamp_local(p - lamp_position);
  float away = distance(p, lamp_position) + 1e-12, source_radius = lamp_radius, zoom = lamp_pattern_tile.w;
#ifdef AREA_POINTS
  // The part of the lamp that counts. The spread fades to nothing at its edge, and light from aside is weak.
  const float OF_SPREAD = 0.7, OF_DISTANCE = 1.2;
  vec2 foot = clamp(local.xy, -lamp_half_size, lamp_half_size);
  float footprint = min(OF_SPREAD * max(-local.z, 0.0) * min(lamp_spread, 1e6),
                        OF_DISTANCE * length(local - vec3(foot, 0)));
  vec2 low = max(foot - footprint, -lamp_half_size), high = min(foot + footprint, lamp_half_size);
  vec2 source = (low + high) / 2.0;
  local.xy -= source;
  away = length(local) + 1e-12;
  source_radius = length(high - low) / sqrt(8.0);
#endif
  vec3 direction = unit_or(local, vec3(0, 0, -1)), place = chart_place(direction, zoom);
  float angle = min(length(vec2(blur, source_radius / away)), 1.0);
  float radius = angle * abs(zoom) / (1.0 + abs(direction.z));
#ifdef AREA_POINTS
  if (zoom == 0.0) {  // the pattern lies on the lamp
    place = vec3(source / lamp_half_size, 0);
    radius = length(vec2(blur * away, footprint)) / max(lamp_half_size.x, lamp_half_size.y);
  }
#endif
#ifdef ROD
  vec3 middle = rod_source(local);
  place = vec3(middle.xy / lamp_rod.xy, 0);
  radius = ROD_BLUR * distance(local, middle) / lamp_rod.x;
#endif
  return pattern_around(lamp_pattern_tile, place, radius) * pattern_profile(lamp_pattern_tile, away);
#else
  return vec3(1);
#endif
}
