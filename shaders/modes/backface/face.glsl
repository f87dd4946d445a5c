// A face of a closed mesh. Back faces add the integral from the camera to them, and front faces take it away.
#include "modes/backface/instance.glsl"

VARYING float face_depth;
VARYING vec2 face_uv;

#pragma vertex
layout(location = 0) in vec3 position;
#ifdef IMAGE
layout(location = 1) in vec2 attribute0;
#endif

void place_face() {
  read_instance();
  vec4 clip = projection * vec4(vec4(position, 1) * volume_to_world, 1);
  face_depth = clip.z;
  // There is no far plane, and what the near plane cuts off would add nothing.
  gl_Position = vec4(clip.xy, orthographic ? 0.0 : clip.z * 0.9999 - depth_range.x, clip.w);
#ifdef IMAGE
  face_uv = attribute0;
#else
  face_uv = vec2(0);
#endif
}

#pragma fragment
float face_sign() { return gl_FrontFacing ? -style_winding : style_winding; }
