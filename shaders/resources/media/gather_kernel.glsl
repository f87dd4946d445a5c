// Sums the volumes of a tile's list, and resolves the sums before they leave the registers.
#include "resources/media/stretches.glsl"

layout(rgba32f) uniform image2D extinction_sums, scattering_sums, emission_sums, carving_sums, filled_spans, light_spans;
uniform bool has_sums;  // from an earlier dispatch

void main() {
  mat4 sums = mat4(0);
  bool has_fog = false;
  for (uint list = list_splats(); list != 0u; list = without_first(list)) {
    is_missed = !read_first(list);
    if (!is_missed) gather_volume();
    if (!is_missed) sums += mat4(extinction_sum, scattering_sum, emission_sum, carving_sum);
    has_fog = has_fog || !is_missed;
  }
  if (!has_fog) return;
  ivec2 texel = froxel_texel();
  if (has_sums) {
    sums[0] += imageLoad(extinction_sums, texel);
    sums[1] += imageLoad(scattering_sums, texel);
    sums[2] += imageLoad(emission_sums, texel);
#ifdef CARVING
    sums[3] += imageLoad(carving_sums, texel);
#endif
  }
  imageStore(extinction_sums, texel, sums[0]);
  imageStore(scattering_sums, texel, sums[1]);
  imageStore(emission_sums, texel, sums[2]);
#ifdef CARVING
  imageStore(carving_sums, texel, sums[3]);
#endif
  vec4 filled, to_light;
  find_stretches(sums[0], sums[1], sums[2], sums[3], filled, to_light);
  imageStore(filled_spans, texel, filled);
  imageStore(light_spans, texel, to_light);
}
