// A few samples in a pixel leave a bright edge jagged. This takes one sample's emission out of its own pixel again, and
// shares it out by the pixel filter, so that each pixel has its neighbours' samples too.
#include "surfaces/planes.glsl"

uniform sampler2D emission, weights;
uniform vec3 shares_x, shares_y;  // of the three nearest samples each way
uniform ivec2 nearest;
uniform vec3 background;
uniform vec2 sources;  // 1 where surfaces count, and where the World does

layout(location = 0) out vec4 fogged_sum;
layout(location = 1) out vec4 second_sum;  // without the fog
layout(location = 2) out vec4 third_sum;

bool glows = false;

// With the fog's transmittance, and without.
mat2x3 light_at(ivec2 pixel) {
  pixel = clamp(pixel, ivec2(0), textureSize(emission, 0) - 1);
  vec4 weight = texelFetch(weights, pixel, 0), own = texelFetch(emission, pixel, 0);
  bool is_hit = texelFetch(geometry, pixel, 0).x > 0.0, is_catcher = own.a != 0.0;
  glows = glows || (is_hit && !is_catcher && own.rgb != vec3(0));
  vec3 light = is_hit ? own.rgb * float(!is_catcher) * sources.x : (own.rgb + background) * sources.y;
  return mat2x3(light * weight.rgb, light * weight.a);
}

void main() {
  mat2x3 sum = -light_at(ivec2(gl_FragCoord.xy));
  for (int tap = 0; tap < 9; tap++) {
    ivec2 side = nearest + ivec2(tap % 3, tap / 3) - 1;
    sum += shares_x[tap % 3] * shares_y[tap / 3] * light_at(ivec2(gl_FragCoord.xy) + side);
  }
  // Beside a glow the World is shared out alike, or a seam would show between the two.
  sum *= float(glows);
  fogged_sum = vec4(sum[0], 0);
  second_sum = third_sum = vec4(sum[1], 0);
}
