// Adds to a froxel the light that paths have found for its part of the picture.
#include "resources/media/splat.glsl"

#pragma vertex
void read_owner(int index) {}

#pragma fragment
#include "modes/sampled/lit_froxel.glsl"

uniform sampler2D scattered_light;  // and the depth of its column's surface, or 0
uniform mat4 to_scattered;
uniform float scattered_amount;

// Beside an outline, the columns that end where this one does have its light.
vec3 in_scattering() {
  const float UNLIKE = 0.1;  // of a depth
  vec4 clip = to_scattered * vec4(froxel_point(0.5), 1);
  vec2 size = vec2(textureSize(scattered_light, 0)), at = (clip.xy / clip.w * 0.5 + 0.5) * size - 0.5;
  vec2 corner = floor(at), across = at - corner;
  float end = this_column().y;
  vec4 sum = vec4(0);
  for (int index = 0; index < 4; index++) {
    vec2 side = vec2(index & 1, index >> 1), nearness = mix(1.0 - across, across, side) + 1e-3;
    vec4 own = texelFetch(scattered_light, ivec2(clamp(corner + side, vec2(0), size - 1.0)), 0);
    float other = own.a > 0.0 ? clamp(own.a, sampled_range.x, sampled_range.y) : sampled_range.y;
    sum += nearness.x * nearness.y / (1.0 + square(min((other - end) / (UNLIKE * min(other, end)), 1e6))) *
           vec4(own.rgb, 1);
  }
  return scattered_amount * sum.rgb / sum.a;
}

#include "modes/sampled/add_light.glsl"
