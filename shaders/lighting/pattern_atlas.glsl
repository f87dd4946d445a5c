// The atlas that lighting/patterns.py bakes. A tile is a pattern's corner, the side of its chart, and the chart's zoom.
#include "common/math.glsl"
#include "lighting/pattern_chart.glsl"

#ifdef PATTERN
uniform sampler2D pattern_atlas;

const float PROFILE_TEXELS = 512.0, NEAREST_OCTAVE = -8.0, OCTAVES = 22.0;  // as in patterns.py

vec3 pattern_texel(vec4 tile, vec2 texel) {
  return textureLod(pattern_atlas, (tile.xy + texel) / vec2(textureSize(pattern_atlas, 0)), 0.0).rgb;
}

vec3 pattern_profile(vec4 tile, float distance) {
  return pattern_texel(tile,
                       vec2(saturate((log2(distance) - NEAREST_OCTAVE) / OCTAVES) * (PROFILE_TEXELS - 1.0) + 0.5, 0.5));
}

// Above the profile's row, the levels of a Gaussian pyramid stand side by side. Past the last comes the mean, 1.
vec3 pattern_level(vec4 tile, vec3 place, float level) {
  float side = floor(tile.z * exp2(-level) + 0.25);
  return side < 2.0 ? vec3(1) : pattern_texel(tile, vec2(2.0 * (tile.z - side) + level, 1) + chart_texel(place, side));
}

// The mean over a disc of the chart.
vec3 pattern_around(vec4 tile, vec3 place, float radius) {
  // Each level adds to the variance: (4^level - 1) / 2 squared texels in all, against a disc's radius^2 / 4.
  float growth = 1.0 + square(min(radius, 1e3) * tile.z) / 8.0, level = floor(0.5 * log2(growth));
  float share = saturate((growth * exp2(-2.0 * level) - 1.0) / 3.0);
  return mix(pattern_level(tile, place, level), pattern_level(tile, place, level + 1.0), share);
}
#endif
