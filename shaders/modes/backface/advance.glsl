// Ends a round: puts the interval's volumes and layers behind what has been swept.
#include "modes/backface/interval.glsl"
#include "modes/closed_form.glsl"

uniform sampler2D tau_sums, source_sums, thirds_sums, uncarved_sums;

layout(location = 0) out vec4 depths;
layout(location = 1) out vec4 light;
layout(location = 2) out vec4 transmittance;
#ifdef SOFT_SKY
layout(location = 3) out vec4 bare_light;
layout(location = 4) out vec4 bare_transmittance;
#endif

// Every profile is a quadratic along the ray, and so is their sum. This is the integral of the part above zero of
// the one with the given integrals over the thirds of -1..1.
float positive_part(vec3 thirds) {
  float size = max(dot(abs(thirds), vec3(1)), 1e-30);
  thirds /= size;
  float a = (thirds.x - 2.0 * thirds.y + thirds.z) * 27.0 / 16.0, b = (thirds.z - thirds.x) * 9.0 / 8.0;
  float c = 1.5 * thirds.y - a / 27.0;
  float q = -0.5 * (b + (b < 0.0 ? -1.0 : 1.0) * sqrt(max(b * b - 4.0 * a * c, 0.0)));
  vec2 roots = clamp(vec2(q / (abs(a) < 1e-12 ? 1e-12 : a), c / (abs(q) < 1e-12 ? 1e-12 : q)), -1.0, 1.0);
  vec4 x = vec4(-1, min(roots.x, roots.y), max(roots.x, roots.y), 1), integral = x * (c + x * (b / 2.0 + x * a / 3.0));
  return dot(max(integral.yzw - integral.xyz, 0.0), vec3(size));
}

Fog even_fog(vec3 tau, vec3 source) { return Fog(source * mean_decay(tau), exp(-tau)); }

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  Ray ray = ray_through(gl_FragCoord.xy);
  Interval interval = this_interval();
  vec4 sums = texelFetch(tau_sums, pixel, 0);
  vec3 tau = max(sums.rgb, 0.0), source = max(texelFetch(source_sums, pixel, 0).rgb, 0.0);
  vec3 layers_tau = vec3(0), layers_source = vec3(0), layers_thirds = vec3(0);
#ifdef LAYERS
  Fog layers = layers_between(ray, interval.from, interval.to);
  layers_tau = max(-log(max(layers.transmittance, 1e-30)), 0.0);
  layers_source = layers.light / mean_decay(layers_tau);
#endif

  float kept = 1.0;
  depths = depths_so_far();
#ifdef CARVING
  float speed = length(ray.direction), third = (interval.to - interval.from) / 3.0;
  for (int index = 0; index < 3; index++) {
    vec3 start = point_on(ray, interval.from + third * float(index));
    layers_thirds[index] = mean(layers_depth(start, ray.direction / speed, third * speed));
  }
  float left = positive_part(texelFetch(thirds_sums, pixel, 0).xyz + layers_thirds);
  float uncarved = max(texelFetch(uncarved_sums, pixel, 0).x, 0.0) + 3.0 * mean(layers_thirds);
  kept = uncarved > 1e-12 ? saturate(left / uncarved) : 1.0;
  depths.zw += vec2(left, uncarved);
#endif

  Fog fog = behind(Fog(swept(swept_light, vec4(0)).rgb, swept(swept_transmittance, vec4(1)).rgb),
                   even_fog(kept * (tau + layers_tau), kept * (source + layers_source)));
  // Behind opaque fog, order no longer shows.
  depths.xy = vec2(interval.to, mean(fog.transmittance) < 1e-6 ? ENDLESS : sums.w);
  light = vec4(fog.light, 0);
  transmittance = vec4(fog.transmittance, 0);
#ifdef SOFT_SKY
  fog = behind(Fog(swept(swept_bare_light, vec4(0)).rgb, swept(swept_bare_transmittance, vec4(1)).rgb),
               even_fog(kept * tau, kept * source));
  bare_light = vec4(fog.light, 0);
  bare_transmittance = vec4(fog.transmittance, 0);
#endif
}
