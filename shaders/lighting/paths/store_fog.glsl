// Copies one of a slab's sums, per unit of length, into the atlas of fog.glsl.
#include "common/math.glsl"

uniform sampler2D extinction_sums, scattering_sums, emission_sums, carving_sums;
uniform ivec2 corner;
uniform int sum;
uniform float per_length;

out vec4 voxel;

void main() {
  ivec2 texel = ivec2(gl_FragCoord.xy) - corner;
  vec3 tau = max(finite(texelFetch(extinction_sums, texel, 0).rgb), 0.0);
  vec4 scattering = texelFetch(scattering_sums, texel, 0);
  // Nodes may ask for a colour above 1, which would gain light with every bounce.
  scattering = vec4(clamp(finite(scattering.rgb), vec3(0), tau), finite(scattering.a));
  voxel = per_length * (sum == 0   ? vec4(tau, 0)
                        : sum == 1 ? scattering
                                   : vec4(finite(texelFetch(emission_sums, texel, 0).rgb), 0));
#ifdef CARVING
  voxel *= saturate(1.0 - texelFetch(carving_sums, texel, 0).x / (mean(tau) + 1e-9));
#endif
}
