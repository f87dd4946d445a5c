// Marks a G-buffer's surfaces in a new depth buffer, and gives them a radiance of zero, so that they can be lit again.
#include "surfaces/planes.glsl"

out vec4 unlit;

void main() {
  unlit = vec4(0);
  gl_FragDepth = 0.5;
  if (texelFetch(geometry, ivec2(gl_FragCoord.xy), 0).x <= 0.0) discard;
}
