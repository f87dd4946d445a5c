// Completes the fog of the sampled range with the layers before and behind it.
#include "resources/media/slices.glsl"
#include "modes/closed_form.glsl"
#include "surfaces/planes.glsl"

uniform sampler2D beam_light;

Fog with_layers(Ray ray, float depth, vec3 light, vec3 tau) {
  float start = sampled_range.x, end = sampled_range.y;
#ifdef BEAMS
  // Beams are known only for the whole way to the surface.
  float surface = texelFetch(geometry, ivec2(gl_FragCoord.xy), 0).x;
  light += texelFetch(beam_light, ivec2(gl_FragCoord.xy), 0).rgb * float(depth >= (surface > 0.0 ? surface : ENDLESS));
#endif
  Fog sampled = Fog(light, exp(-tau));
  Fog fog = behind(sampled, layers_between(ray, end, depth));
#ifdef LATE_START
  fog = behind(layers_between(ray, depth_range.x, min(start, depth)), fog);
#endif
#ifdef SOFT_SKY
  // What the bounded volumes alone would give, taking their share of the light to be their share of the opacity.
  float speed = length(ray.direction);
  start = clamp(fog_start(ray), start, end);
  vec3 layers_tau = layers_depth(point_on(ray, start), ray.direction / speed, (end - start) * speed);
  vec3 through_volumes = exp(-max(tau - 1.002 * layers_tau, 0.0));
  Fog volumes = Fog(light * (1.0 - through_volumes) / max(1.0 - sampled.transmittance, 1e-6), through_volumes);
  fog = blended(volumes, fog, depth < ENDLESS ? 1.0 : sky_affect);
#endif
  return fog;
}
