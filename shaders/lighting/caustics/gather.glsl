// Sums the refracted rays around each texel of a map, which has half as many each way. With SURFACE that gives the
// map's first tile. Otherwise it gives a photon: the rays' mean, and how they spread (Schjoeth et al. 2007).
#include "common/math.glsl"
#include "lighting/caustics/level.glsl"

uniform sampler2D rays, powers, materials;
uniform ivec2 corner;  // of the tile
uniform vec2 texel_size;

#ifdef SURFACE
out vec4 surface;
#else
// In texels. Spreads are xx, xy and yy, of a covariance that is a parabola in the depth.
layout(location = 0) out vec4 mean_ray;
layout(location = 1) out vec4 start_spread;  // and the power
layout(location = 2) out vec4 mixed_spread;
layout(location = 3) out vec4 drift_spread;
#endif

vec3 products(vec2 a, vec2 b) { return (a.xxy * b.xyy + b.xxy * a.xyy) / 2.0; }

void main() {
  ivec2 first = 2 * (ivec2(gl_FragCoord.xy) - corner) - 1, last = textureSize(rays, 0) - 4;
  vec4 sum = vec4(0), light = vec4(0);
  vec3 starts = vec3(0), mixed = vec3(0), drifts = vec3(0);
  float lowest = ENDLESS;
  for (int tap = 0; tap < 16; tap++) {
    vec2 offset = vec2(tap & 3, tap >> 2) - 1.5, tent = (2.0 - abs(offset)) / 4.0;
    ivec2 texel = clamp(first + ivec2(tap & 3, tap >> 2), ivec2(0), last);
    vec4 power = texelFetch(powers, texel, 0);
#ifdef SURFACE
    float cover = texelFetch(materials, texel, 0).w;
    light += vec4(power.rgb, cover) * tent.x * tent.y;
    lowest = cover > 0.0 ? min(lowest, power.w) : lowest;
#else
    vec4 ray = texelFetch(rays, texel, 0) / texel_size.xyxy + vec4(offset / 2.0, 0, 0);
    float weight = mean(power.rgb) * tent.x * tent.y;
    light += weight;
    sum += weight * ray;
    starts += weight * products(ray.xy, ray.xy);
    mixed += weight * products(ray.xy, ray.zw);
    drifts += weight * products(ray.zw, ray.zw);
#endif
  }
#ifdef SURFACE
  // The lowest height around, less this many texels, so that the surface itself is never submerged.
  const float BIAS = 0.05;
  vec3 tint = (light.rgb + 1e-9) / (mean(light.rgb) + 1e-9);
  surface = vec4(tint.rg, light.a, light.a > 0.0 ? lowest - BIAS * max(texel_size.x, texel_size.y) : water_heights.x);
#else
  float per_power = 1.0 / max(light.a, 1e-20);
  mean_ray = sum * per_power;
  start_spread = vec4(starts * per_power - products(mean_ray.xy, mean_ray.xy), light.a);
  mixed_spread = vec4(mixed * per_power - products(mean_ray.xy, mean_ray.zw), 0);
  drift_spread = vec4(drifts * per_power - products(mean_ray.zw, mean_ray.zw), 0);
#endif
}
