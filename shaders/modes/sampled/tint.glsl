// One slab's scattering and emission, times the colour ramp.
#include "modes/tint.glsl"
#include "resources/media/froxels.glsl"

layout(location = 0) out vec4 scattering;
layout(location = 1) out vec4 emission;

void main() {
  const int POINTS = 4;
  ivec2 texel = ivec2(gl_FragCoord.xy);
  Ray ray = ray_through(vec2(texel % ivec2(pixel_count)) + 0.5);
  vec4 filled = texelFetch(filled_spans, texel, 0), plain = texelFetch(scattering_sums, texel, 0);
  vec3 tint = finite(mean_tint(ray, filled.xy, mean(texelFetch(extinction_sums, texel, 0).rgb) * filled.z, POINTS));
  // The anisotropy is kept as a product with the mean scattering.
  scattering = vec4(plain.rgb * tint, plain.w * mean(plain.rgb * tint / max(mean(plain.rgb), 1e-36)));
  emission = texelFetch(emission_sums, texel, 0) * vec4(tint, 1);
}
