#include "device/instance.glsl"

// Four vertices of a strip, over a rectangle (left, bottom, right, top) of a target of the given size.
// The quad lies behind every surface but before a cleared depth, so a depth test can tell the two apart.
void place_quad(vec4 rectangle, vec2 size) {
  vec2 corner = mix(rectangle.xy, rectangle.zw, vec2(gl_VertexID & 1, gl_VertexID >> 1));
  gl_Position = vec4(corner / size * 2.0 - 1.0, 0.999, 1.0);
}
