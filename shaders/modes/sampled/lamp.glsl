#include "modes/sampled/lamp_splat.glsl"

#pragma vertex
#pragma fragment
#include "modes/sampled/lamp_light.glsl"

void main() {
  read_froxel();
  light = vec4(lamp_light(narrow_to_stratum()) * lit_weight * (1.0 - halo_share(froxel.start, froxel.view)), 0);
}
