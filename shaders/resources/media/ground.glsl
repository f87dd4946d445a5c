// The height of models, seen from straight above.
#include "resources/instance.glsl"

VARYING float height;

#pragma vertex
uniform mat4 to_map;

void main() {
  vec4 world = place_instance();
  height = world.z;
  gl_Position = to_map * world;
}

#pragma fragment
#include "resources/material.glsl"

layout(location = 0) out vec2 height_cover;

void main() {
#ifdef CUTOUT
  if (is_cut_out(shade(face_normal(), false))) discard;
#endif
  height_cover = vec2(height, 1);
}
