#include "modes/sampled/lamp_splat.glsl"

#pragma vertex
#pragma fragment
#include "modes/sampled/lamp_light.glsl"

vec3 in_scattering() {
  vec3 light = lamp_light(narrow_to_stratum());
  return light * traced_share(froxel_point(0.5)) * lit_weight * (1.0 - halo_share(froxel.start, froxel.view));
}

#include "modes/sampled/add_light.glsl"
