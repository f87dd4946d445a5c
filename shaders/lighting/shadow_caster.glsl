// Draws casters into the tiles of a shadow atlas: their depth, or with BLENDED the tint of what light gets through.
#include "resources/instance.glsl"

#ifdef RAY_CAST
VARYING vec4 clip_on_box;
flat VARYING mat3x4 world_to_clip;  // of a direction
#endif
#ifdef CEILINGS
VARYING float over_ceiling;
#endif

#pragma vertex
#include "device/tile.glsl"
#include <shadow_view_record>

void main() {
  vec4 world = place_instance();
  read_shadow_view(visible_view);
  place_in_tile(world * shadow_view_to_clip, shadow_view_tile, vec4(-1, -1, 1, 1));
#ifdef CEILINGS
  over_ceiling = max(world.z - shadow_view_ceiling, -1e9);
#endif
#ifdef RAY_CAST
  clip_on_box = world * shadow_view_to_clip;
  world_to_clip = mat3x4(transpose(shadow_view_to_clip));
#endif
}

#pragma fragment
#include "resources/material.glsl"

#ifdef BLENDED
uniform bool from_far;
out vec4 tint_depth;
#endif

void main() {
#ifdef CEILINGS
  if (over_ceiling > 0.0) discard;
#endif
#if defined(RAY_CAST)
  // Along the ray, x / w and y / w stay as they are.
  mat4x3 rows = transpose(world_to_clip);
  vec3 at = clip_on_box.xyz / clip_on_box.w;
  vec3 along = normalize(cross(rows[0] - at.x * rows[3], rows[1] - at.y * rows[3]));
  along *= sign(dot(along, rows[2] - at.z * rows[3]));
  float beyond = cast_ray(along);
  vec4 clip = clip_on_box + world_to_clip * along * beyond;
  if (beyond < 0.0 || clip.z > clip.w) discard;
  gl_FragDepth = 0.5 + 0.5 * clip.z / clip.w;
#elif defined(CUTOUT)
  if (is_cut_out(shade(face_normal(), false))) discard;
#elif defined(BLENDED)
  vec3 transparency = shade(face_normal(), false).transparency;
  if (mean(transparency) > 0.9999) discard;
  tint_depth = vec4(transparency, from_far ? 1.0 - gl_FragCoord.z : gl_FragCoord.z);
#endif
}
