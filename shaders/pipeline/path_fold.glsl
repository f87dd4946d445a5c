// Sums the copies of a picture that a list of paths holds. With GUIDES, also gives those of the denoiser.
#include "common/math.glsl"

uniform sampler2D light, shown_albedo, shown_normal, albedo_sum, normal_sum;
uniform int rows;

layout(location = 0) out vec4 folded;
#ifdef GUIDES
layout(location = 1) out vec4 albedo;
layout(location = 2) out vec4 normal_depth;  // all 0 where there is no surface
#endif

vec3 sum_of(sampler2D list) {
  vec3 sum = vec3(0);
  for (ivec2 texel = ivec2(gl_FragCoord.xy); texel.y < textureSize(list, 0).y; texel.y += rows) sum += texelFetch(list, texel, 0).rgb;
  return finite(sum);
}

void main() {
  folded = vec4(sum_of(light), 0);
#ifdef GUIDES
  vec4 albedos = texelFetch(albedo_sum, ivec2(gl_FragCoord.xy), 0), normals = texelFetch(normal_sum, ivec2(gl_FragCoord.xy), 0);
  albedo = vec4(clamp(albedos.rgb + sum_of(shown_albedo), 0.0, 1.0), normals.a);
  normal_depth = vec4(normals.xyz + sum_of(shown_normal), albedos.a) / max(normals.a, 1e-30);
#endif
}
