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
  for (ivec2 texel = ivec2(gl_FragCoord.xy); texel.y < textureSize(list, 0).y; texel.y += rows) {
    sum += texelFetch(list, texel, 0);
  }
  return vec4(finite(sum.rgb), sum.a);
}

#ifdef GUIDES
// From 0 to 1: how far a pixel's samples disagree on the normal, whose mean is the shorter for that (Toksvig 2005).
float unevenness(vec4 normals) {
  const float EVEN = 0.985, UNEVEN = 0.95;  // lengths, for about 10 and 18 degrees
  return dot(normals.xyz, normals.xyz) > 0.0 ? 1.0 - smoothstep(UNEVEN, EVEN, length(normals.xyz) / normals.a) : 0.0;
}

// Bumps smaller than a pixel are roughness. The guides leave them out, or the denoiser would keep them as speckle.
void smooth_bumps(inout vec4 albedos, inout vec4 normals) {
  const float SAME_SURFACE = 0.03;  // of the depth
  float own = unevenness(normals), total = 1.0, depth = albedos.a / max(normals.a, 1e-30);
  for (int tap = 0; tap < 25 && own > 0.0; tap++) {
    ivec2 pixel = clamp(ivec2(gl_FragCoord.xy) + ivec2(tap % 5, tap / 5) - 2, ivec2(0), textureSize(normal_sum, 0) - 1);
    vec4 other = texelFetch(normal_sum, pixel, 0), color = texelFetch(albedo_sum, pixel, 0);
    float weight = own * unevenness(other) * float(abs(color.a - depth * other.a) < SAME_SURFACE * color.a);
    normals += weight * other;
    albedos += weight * color;
    total += weight;
  }
  albedos /= total;
  normals /= total;
}
#endif

void main() {
  vec4 sum = sum_of(light), normals = texelFetch(normal_sum, ivec2(gl_FragCoord.xy), 0);
  float scale = normals.a / max(sum.a, 1e-35);
  folded = vec4(sum.rgb * scale, 0);
#ifdef GUIDES
  vec4 albedos = texelFetch(albedo_sum, ivec2(gl_FragCoord.xy), 0);
  smooth_bumps(albedos, normals);
  albedo = vec4(clamp(albedos.rgb + scale * sum_of(shown_albedo).rgb, 0.0, 1.0), normals.a);
  normal_depth = vec4(normals.xyz + scale * sum_of(shown_normal).rgb, albedos.a) / max(normals.a, 1e-30);
#endif
}
