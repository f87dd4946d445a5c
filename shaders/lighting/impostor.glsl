// Draws small casters into the tiles of an atlas of parallel views, each as one triangle that faces the light.
#include "common/math.glsl"

#pragma vertex
#include "device/instance.glsl"
#include "device/tile.glsl"
#include <shadow_view_record>

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 attribute0;  // from its centre to a corner

void main() {
  read_shadow_view(instance_index());
  vec4 clip = vec4(position, 1) * shadow_view_to_clip;
  clip.xy += heading(float(gl_VertexID % 3) * 2.0 * PI / 3.0) * attribute0.x * length(shadow_view_to_clip[0].xyz);
  place_in_tile(clip, shadow_view_tile, vec4(-1, -1, 1, 1));
}

#pragma fragment
void main() {}
