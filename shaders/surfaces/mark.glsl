// Marks a G-buffer's surfaces in a new depth buffer, and gives them a radiance of zero, so that they can be lit again.
#include "surfaces/block_pixel.glsl"

out vec4 unlit;

void main() {
  unlit = vec4(0);
  gl_FragDepth = 0.5;
  if (texelFetch(geometry, block_pixel(), 0).x <= 0.0) discard;
}
