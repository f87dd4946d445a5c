// Adds to a froxel the light that paths have found for its part of the picture.
#include "resources/media/splat.glsl"

#pragma vertex
void read_owner(int index) {}

#pragma fragment
#include "modes/sampled/dense_share.glsl"
#include "modes/sampled/lit_froxel.glsl"

uniform sampler2D thin_light, dense_light;  // alpha is 0 where no such fog is near
uniform sampler2D thin_guides;
uniform vec2 scattered_width;  // of the paths' columns: at a depth of 0, and more for each unit
uniform mat4 to_scattered;
uniform float scattered_amount;

vec4 known(vec4 light) { return vec4(light.rgb, 1) * float(light.a > 0.0); }

// Beside an outline, the columns that end where this one does have its light.
vec3 in_scattering() {
  const float UNLIKE = 0.1;  // of a depth
  vec4 clip = to_scattered * vec4(froxel_point(0.5), 1);
  vec2 size = vec2(textureSize(thin_light, 0)), at = (clip.xy / clip.w * 0.5 + 0.5) * size - 0.5;
  vec2 corner = floor(at), across = at - corner;
  float end = this_column().y, width = scattered_width.x + scattered_width.y * clip.z;
  float dense = mix(1e-4, 1.0 - 1e-4, dense_share(froxel.tau / (froxel.stretch + 1e-20), width));
  vec4 sum = vec4(0);
  for (int index = 0; index < 4; index++) {
    vec2 side = vec2(index & 1, index >> 1), nearness = mix(1.0 - across, across, side) + 1e-3;
    ivec2 column = ivec2(clamp(corner + side, vec2(0), size - 1.0));
    float other = texelFetch(thin_guides, column, 0).w;
    other = other > 0.0 ? clamp(other, sampled_range.x, sampled_range.y) : sampled_range.y;
    float weight = nearness.x * nearness.y / (1.0 + square(min(abs(other - end) / (UNLIKE * min(other, end)), 1e3)));
    sum += weight * mix(known(texelFetch(thin_light, column, 0)), known(texelFetch(dense_light, column, 0)), dense);
  }
  return scattered_amount * sum.rgb / max(sum.a, 1e-30);
}

#include "modes/sampled/add_light.glsl"
