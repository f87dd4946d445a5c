// Draws casters into the tiles of a shadow atlas: their depth, or with BLENDED the tint of what light gets through.
#include "resources/instance.glsl"

#pragma vertex
#include "device/tile.glsl"
#include <shadow_view_record>

void main() {
  vec4 world = place_instance();
  read_shadow_view(visible_view);
  place_in_tile(world * shadow_view_to_clip, shadow_view_tile, vec4(-1, -1, 1, 1));
}

#pragma fragment
#include "resources/material.glsl"

#ifdef BLENDED
uniform bool from_far;
out vec4 tint_depth;
#endif

void main() {
#if defined(CUTOUT)
  if (is_cut_out(shade(face_normal(), false))) discard;
#elif defined(BLENDED)
  vec3 transparency = shade(face_normal(), false).transparency;
  if (mean(transparency) > 0.9999) discard;
  tint_depth = vec4(transparency, from_far ? 1.0 - gl_FragCoord.z : gl_FragCoord.z);
#endif
}
