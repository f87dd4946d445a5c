// Adds one G-buffer of one sample, behind its fog, to the film's sums.
#include "modes/fog.glsl"
#include <mode>
#include "modes/outdoors.glsl"
#include "surfaces/planes.glsl"

uniform sampler2D throughput;  // of the peels before this one
uniform bool last_peel, transparent_film;
uniform vec3 background;
uniform sampler2D labels;      // from surfaces/labels.glsl
uniform float sample_weight, max_opacity;

layout(location = 0) out vec4 fogged_sum;         // surface times transmittance; alpha
#ifdef PASSES
layout(location = 1) out vec4 light_sum;          // the fog's light; its opacity
layout(location = 2) out vec4 transmittance_sum;  // and depth, where something is hit
layout(location = 3) out vec4 surface_sum;        // and 1 where something is hit
#ifdef UNATTENUATED
layout(location = 4) out vec4 unattenuated_sum;
#endif
#endif
// What the sample's light is multiplied by: with the fog's transmittance, and in alpha without.
#if defined(WEIGHTS) && !defined(PASSES)
layout(location = 1) out vec4 weights;
#elif defined(WEIGHTS) && !defined(UNATTENUATED)
layout(location = 4) out vec4 weights;
#elif defined(WEIGHTS)
layout(location = 5) out vec4 weights;
#endif

// Lessens the fog as a whole, so that it keeps its colour.
Fog directed(Fog fog) {
  fog = Fog(finite(fog.light), clamp(finite(fog.transmittance), 0.0, 1.0));
#ifdef CAPPED
  float opacity = 1.0 - min(fog.transmittance.r, min(fog.transmittance.g, fog.transmittance.b));
  fog = blended(CLEAR, fog, opacity > max_opacity ? max_opacity / opacity : 1.0);
#endif
#ifdef LABELS
  fog = blended(CLEAR, fog, texelFetch(labels, ivec2(gl_FragCoord.xy), 0).w);
#endif
  return fog;
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float depth = texelFetch(geometry, pixel, 0).x;
  bool hit = depth > 0.0;
  if (!hit && !last_peel) discard;
  vec4 openings = hit ? texelFetch(transparency_holdout, pixel, 0) : vec4(0, 0, 0, transparent_film);
  vec3 backdrop = hit ? vec3(0) : background, surface = texelFetch(radiance, pixel, 0).rgb + backdrop;
  vec3 weight = vec3(sample_weight);
#ifdef PEELED
  weight *= texelFetch(throughput, pixel, 0).rgb;
#endif
  Ray ray = ray_through(gl_FragCoord.xy);
  Fog fog = directed(all_fog(ray, hit ? depth : ENDLESS));
  vec3 stopped = weight * (1.0 - openings.rgb);
  vec3 light = fog.light, transmittance = fog.transmittance;
  fogged_sum = vec4(weight * surface * transmittance, mean(stopped - weight * openings.a * transmittance));
#ifdef WEIGHTS
  weights = vec4(weight * transmittance, mean(weight));
#endif
#ifdef PASSES
  light_sum = vec4(stopped * light, mean(stopped * (1.0 - transmittance)));
  transmittance_sum = vec4(stopped * transmittance, mean(stopped) * depth);
  surface_sum = vec4(weight * surface, mean(stopped) * float(hit));
#ifdef UNATTENUATED
  unattenuated_sum = vec4(weight * (texelFetch(unattenuated_radiance, pixel, 0).rgb + backdrop), 0);
#endif
#else
  fogged_sum.rgb += stopped * light;
#endif
}
