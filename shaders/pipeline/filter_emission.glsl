// A few samples in a pixel leave a bright edge jagged. This takes one sample's emission out of its own pixel again, and
// shares it out by the pixel filter, so that each pixel has its neighbours' samples too.
#include "surfaces/planes.glsl"

uniform sampler2D emission, weights;
uniform vec3 shares_x, shares_y;  // of the three nearest samples each way
uniform ivec2 nearest;

layout(location = 0) out vec4 fogged_sum;
layout(location = 1) out vec4 second_sum;  // without the fog
layout(location = 2) out vec4 third_sum;

mat2x3 glow_at(ivec2 pixel) {
  pixel = clamp(pixel, ivec2(0), textureSize(emission, 0) - 1);
  vec4 weight = texelFetch(weights, pixel, 0), own = texelFetch(emission, pixel, 0);
  own.rgb *= float(texelFetch(geometry, pixel, 0).x > 0.0 && own.a == 0.0);  // not the World, nor a shadow catcher
  return mat2x3(own.rgb * weight.rgb, own.rgb * weight.a);
}

void main() {
  mat2x3 sum = -glow_at(ivec2(gl_FragCoord.xy));
  for (int tap = 0; tap < 9; tap++) {
    sum += shares_x[tap % 3] * shares_y[tap / 3] *
           glow_at(ivec2(gl_FragCoord.xy) + nearest + ivec2(tap % 3, tap / 3) - 1);
  }
  fogged_sum = vec4(sum[0], 0);
  second_sum = third_sum = vec4(sum[1], 0);
}
