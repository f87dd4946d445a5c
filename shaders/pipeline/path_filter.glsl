// One round of an edge-avoiding a-trous filter that is steered by variance (Schied et al. 2017). Its weights come from
// the `whole` light, so that parts of it still add up. The FIRST round takes the albedo out, and the LAST puts it back.
#include "common/math.glsl"

uniform sampler2D whole;  // and the variance of its mean
uniform sampler2D part, albedo, normal_depth;
uniform int stride;

out vec4 filtered;

vec3 color_at(ivec2 pixel) {
  const float LEAST_COLOR = 0.05;  // of the albedo's mean, which is in alpha
  vec4 own = texelFetch(albedo, pixel, 0);
  return own.rgb + LEAST_COLOR * own.a + 1e-30;
}

vec4 read(sampler2D light, ivec2 pixel) {
#ifdef FIRST
  return vec4(texelFetch(light, pixel, 0).rgb / color_at(pixel), 0);
#else
  return texelFetch(light, pixel, 0);
#endif
}

void main() {
  const float PER_TURN = 16.0, DEPTH_SLACK = 0.01, DEVIATIONS = 4.0;
  ivec2 here = ivec2(gl_FragCoord.xy), last = textureSize(whole, 0) - 1;
  vec4 shape = texelFetch(normal_depth, here, 0), own = read(whole, here);
  vec3 sum = read(part, here).rgb;
  vec2 moments = vec2(mean(own.rgb), square(mean(own.rgb)));
  float total = 1.0, variance = own.a;
  for (int tap = 0; tap < 8; tap++) {
    int cell = tap + int(tap > 3);
    ivec2 side = ivec2(cell % 3, cell / 3) - 1, there = here + side * stride, kept = clamp(there, ivec2(0), last);
    vec4 other = texelFetch(normal_depth, kept, 0), light = read(whole, kept);
    // On a plane, one over the depth is linear in the picture.
    float opposite = texelFetch(normal_depth, clamp(here - side * stride, ivec2(0), last), 0).w;
    float nearness = shape.w / max(other.w, 1e-30);
    float off_plane = min(abs(nearness - 1.0), abs(nearness + shape.w / max(opposite, 1e-30) - 2.0));
    float unlike = PER_TURN * 0.5 * dot(shape.xyz - other.xyz, shape.xyz - other.xyz) +
                   min(off_plane / (DEPTH_SLACK * sqrt(float(stride))), 50.0);
#ifndef FIRST
    unlike += min(square(mean(light.rgb - own.rgb) / DEVIATIONS) / (own.a + light.a + 1e-30), 50.0);
#endif
    float weight = there == kept && other.w > 0.0 ? exp(-unlike) * (side.x * side.y == 0 ? 0.6 : 0.4) : 0.0;
    sum += weight * read(part, kept).rgb;
    moments += weight * vec2(mean(light.rgb), square(mean(light.rgb)));
    variance += weight * weight * light.a;
    total += weight;
  }
  filtered = vec4(sum / total, variance / square(total));
#ifdef FIRST
  filtered.a = max(moments.y / total - square(moments.x / total), 0.0) / total;
#endif
#ifdef LAST
  filtered.rgb *= color_at(here);
#endif
  filtered *= float(shape.w > 0.0);
}
