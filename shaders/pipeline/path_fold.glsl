// A pixel's light from that of its paths, in all the copies of the picture that a list holds.
// With GUIDES, also gives those of the denoiser.
#include "common/math.glsl"

uniform sampler2D light, shown_albedo, shown_normal, albedo_sum, normal_sum;
uniform int rows;

layout(location = 0) out vec4 folded;
#ifdef GUIDES
layout(location = 1) out vec4 albedo;
layout(location = 2) out vec4 normal_depth;  // all 0 where there is no surface
#endif

vec4 sum_of(sampler2D list) {
  vec4 sum = vec4(0);
  for (ivec2 texel = ivec2(gl_FragCoord.xy); texel.y < textureSize(list, 0).y; texel.y += rows) sum += texelFetch(list, texel, 0);
  return vec4(finite(sum.rgb), sum.a);
}

void main() {
  vec4 sum = sum_of(light), normals = texelFetch(normal_sum, ivec2(gl_FragCoord.xy), 0);
  float scale = normals.a / max(sum.a, 1e-35);
  folded = vec4(sum.rgb * scale, 0);
#ifdef GUIDES
  vec4 albedos = texelFetch(albedo_sum, ivec2(gl_FragCoord.xy), 0);
  albedo = vec4(clamp(albedos.rgb + scale * sum_of(shown_albedo).rgb, 0.0, 1.0), normals.a);
  normal_depth = vec4(normals.xyz + scale * sum_of(shown_normal).rgb, albedos.a) / max(normals.a, 1e-30);
#endif
}
