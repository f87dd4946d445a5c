// The stretches of sums that quads have gathered.
#include "resources/media/splat.glsl"

#pragma vertex
void read_owner(int index) {}

#pragma fragment
#include "resources/media/froxels.glsl"
#include "resources/media/stretches.glsl"

layout(location = 0) out vec4 filled;
layout(location = 1) out vec4 to_light;

void main() {
  ivec2 texel = froxel_texel();
  vec4 carving = vec4(0);
#ifdef CARVING
  carving = texelFetch(carving_sums, texel, 0);
#endif
  find_stretches(texelFetch(extinction_sums, texel, 0), texelFetch(scattering_sums, texel, 0),
                 texelFetch(emission_sums, texel, 0), carving, filled, to_light);
}
