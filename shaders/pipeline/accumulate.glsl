// Adds one G-buffer of one sample, behind its fog, to the film's sums. With WEIGHTS it gives only what the sample's
// light is multiplied by, for light_pass.glsl.
#include "modes/fog.glsl"
#include <mode>
#include "surfaces/planes.glsl"

uniform sampler2D throughput;  // of the peels before this one
uniform bool last_peel, transparent_film;
uniform vec3 background;
uniform float sample_weight;
uniform vec4 mirror_plane;

layout(location = 0) out vec4 fogged_sum;         // surface times transmittance; alpha
#ifdef PASSES
layout(location = 1) out vec4 light_sum;          // the fog's light; its opacity
layout(location = 2) out vec4 transmittance_sum;  // and depth, where something is hit
layout(location = 3) out vec4 surface_sum;        // and 1 where something is hit
layout(location = 4) out vec4 unattenuated_sum;
#endif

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
  Fog fog = fog_between(ray, hit ? depth : ENDLESS);
#ifdef MIRRORED
  // The fog behind the mirror is taken out again. Where it hides too much for that, the picture is left empty.
  const float FAINTEST = 0.003;
  float rise = dot(mirror_plane.xyz, ray.direction), start = -dot(mirror_plane, vec4(ray.origin, 1)) / max(rise, 1e-9);
  Fog before = fog_between(ray, clamp(start, depth_range.x, hit ? depth : depth_range.y));
  vec3 through = max(finite(before.transmittance), FAINTEST);
  fog = Fog(max(fog.light - before.light, 0.0) / through, fog.transmittance / through);
  weight *= smoothstep(FAINTEST, 10.0 * FAINTEST, min(through.r, min(through.g, through.b))) * float(rise > 0.0);
#endif
  vec3 stopped = weight * (1.0 - openings.rgb);
  vec3 light = finite(fog.light), transmittance = clamp(finite(fog.transmittance), 0.0, 1.0);
  fogged_sum = vec4(weight * surface * transmittance, mean(stopped - weight * openings.a * transmittance));
#if defined(WEIGHTS)
  fogged_sum = vec4(weight * transmittance, mean(weight));
#elif defined(PASSES)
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
