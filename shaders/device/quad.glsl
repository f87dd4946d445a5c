#include "device/instance.glsl"

// Quads lie behind every surface but before a cleared depth, so a depth test can tell the two apart.
#ifdef NEARER_QUAD
const float QUAD_DEPTH = 0.995;  // what such a quad erases still counts as a surface for the others
#else
const float QUAD_DEPTH = 0.999;
#endif

// Four vertices of a strip, over a rectangle (left, bottom, right, top) of a target of the given size.
void place_quad(vec4 rectangle, vec2 size) {
  vec2 corner = mix(rectangle.xy, rectangle.zw, vec2(gl_VertexID & 1, gl_VertexID >> 1));
  gl_Position = vec4(corner / size * 2.0 - 1.0, QUAD_DEPTH, 1.0);
}
