// What a lamp's nodes multiply its light by, from the atlas that lighting/patterns.py bakes. For lighting/lamp.glsl.
#include "lighting/pattern_chart.glsl"

#ifdef PATTERN
uniform sampler2D pattern_atlas;

const float PROFILE_TEXELS = 512.0, NEAREST_OCTAVE = -8.0, OCTAVES = 22.0;  // as in patterns.py
const float ROD_BLUR = 1.2;  // of the distance: how far along a rod the light at a point comes from

vec3 pattern_texel(vec2 texel) {
  return textureLod(pattern_atlas, (lamp_pattern_tile.xy + texel) / vec2(textureSize(pattern_atlas, 0)), 0.0).rgb;
}

// Above the profile's row, the levels of a Gaussian pyramid stand side by side. Past the last comes the mean, 1.
vec3 pattern_level(vec3 place, float level) {
  float full = lamp_pattern_tile.z, side = floor(full * exp2(-level) + 0.25);
  vec2 corner = vec2(2.0 * (full - side) + level, 1);
  return side < 2.0 ? vec3(1) : pattern_texel(corner + chart_texel(place, side));
}

// The mean over a disc of the chart.
vec3 pattern_around(vec3 place, float radius) {
  // Each level adds to the variance: (4^level - 1) / 2 squared texels in all, against a disc's radius^2 / 4.
  float growth = 1.0 + square(min(radius, 1e3) * lamp_pattern_tile.z) / 8.0, level = floor(0.5 * log2(growth));
  float share = saturate((growth * exp2(-2.0 * level) - 1.0) / 3.0);
  return mix(pattern_level(place, level), pattern_level(place, level + 1.0), share);
}
#endif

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
  float along = saturate((log2(away) - NEAREST_OCTAVE) / OCTAVES) * (PROFILE_TEXELS - 1.0);
  return pattern_around(place, radius) * pattern_texel(vec2(along + 0.5, 0.5));
#else
  return vec3(1);
#endif
}
