// Ends a program that has an `in_scattering` function: adds that to every froxel with fog.
#ifdef COMPUTE
layout(rgba32f) uniform image2D summed_light;

shared bool tile_has_fog;

void main() {
  if (gl_LocalInvocationIndex == 0u) tile_has_fog = false;
  uint list = list_splats();
  bool has_fog = list != 0u && all(lessThan(column_pixel(), pixel_count)), is_lit = false;
  if (has_fog) has_fog = texelFetch(light_spans, froxel_texel(), 0) != vec4(0);
  if (has_fog) tile_has_fog = true;
  memoryBarrierShared();
  barrier();
  vec3 sum = vec3(0);
  for (list = tile_has_fog ? list : 0u; list != 0u; list = without_first(list)) {
    bool is_covered = read_first(list) && has_fog;
#ifndef WHOLE_TILES  // where froxels look at their neighbours, empty ones take part too
    if (is_covered)
#endif
    {
      read_froxel();
      vec3 light = in_scattering();
      if (is_covered) sum += light;
    }
    is_lit = is_lit || is_covered;
  }
  if (is_lit) imageStore(summed_light, froxel_texel(), imageLoad(summed_light, froxel_texel()) + vec4(sum, 0));
}
#else
out vec4 light;

void main() {
  read_froxel();
  light = vec4(in_scattering(), 0);
}
#endif
