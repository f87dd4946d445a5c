// Starts a sample's beams: with those of the pixel's centre where that ends on the same surface, and with nothing where
// a peel has no surface. It leaves the other pixels unmarked, for beam.glsl.
#include "surfaces/planes.glsl"

uniform sampler2D centre_light, centre_depths;

out vec4 light;

void main() {
  gl_FragDepth = 0.0;
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float depth = texelFetch(geometry, pixel, 0).x;
#ifdef CENTRES
  const float SAME_SURFACE = 0.02;  // of the depth
  if (abs(depth - texelFetch(centre_depths, pixel, 0).x) > SAME_SURFACE * depth) discard;
  light = texelFetch(centre_light, pixel, 0);
#else
  if (depth > 0.0) discard;
  light = vec4(0);
#endif
}
