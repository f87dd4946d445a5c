// A lamp in one slice. Near the lamp, light changes faster than columns can follow, so rays that pass within its
// halo hand their share over to halo.glsl, which is finer.
#include "resources/media/splat.glsl"
#include <lamp_record>
#include <lit_record>

#pragma vertex
void read_owner(int index) {
  read_lit(index);
  read_lamp(lit_lamp);
}

#pragma fragment
float halo_share(vec3 start, vec3 view) {
  const float FADE = 0.8;  // of its radius
  float miss = length(cross(lamp_position - start, view));
  return ease((lit_halo_radius - miss) / (FADE * lit_halo_radius + 1e-20));
}
