// Follows a camera's rays into the fog. With GUIDES it gives what each one sees of it, and else it starts paths there:
// the list holds the picture several times over, one above the other.
#include "common/phase.glsl"
#include "common/sobol.glsl"
#include "lighting/paths/fog.glsl"
#include "modes/sampled/scattering_plan.glsl"
#include "resources/camera.glsl"
#include "resources/rays/path_state.glsl"

uniform sampler2D geometry;
uniform bool only_glow;  // no light scatters again

Ray view;

// Gives the length of the ray's direction.
float cross_view(ivec2 column, vec2 random) {
  const float SHORT_OF_SURFACE = 0.998;
  view = ray_through(vec2(column) + 0.5);
  float speed = length(view.direction), surface = texelFetch(geometry, column, 0).x;
  view.direction /= speed;
  vec2 span = vec2(depth_range.x * speed, surface > 0.0 ? surface * SHORT_OF_SURFACE * speed : ENDLESS);
  cross_fog(view.origin, view.direction, span, DIFFUSE_RAYS, random);
  return speed;
}

#ifdef GUIDES
out vec4 guide;

void main() {
  ivec2 column = ivec2(gl_FragCoord.xy);
  float speed = cross_view(column, vec2(0.5)), surface = texelFetch(geometry, column, 0).x;
  float share = saturate(mean(crossing.scattered));
  vec2 depths = share > 0.0 ? vec2(crossing.mean_distance, crossing.mean_distance - crossing.filled.x) : vec2(0);
  guide = vec4(share, min(depths / speed, 1e15), surface);
}
#else
layout(location = 0) out vec4 origin;
layout(location = 1) out uvec4 direction;
layout(location = 2) out vec4 throughput;
layout(location = 3) out uvec4 state;

void main() {
  const uint SEED = 1u << 20;  // none of a later stage's
  ivec2 column;
  uint index = path_index(ivec2(gl_FragCoord.xy), column);
  float speed = cross_view(column, sobol_pair(index, SEED));
  float g = mean_cosine(crossing.anisotropy);
  vec3 way = sample_phase(view.direction, g, sobol_pair(index, SEED + 1u));
  float pdf = henyey_greenstein(dot(view.direction, way), g), width = pixel_width(crossing.distance / speed);
  uint flags = VOLUME_SCATTER_RAYS | AFTER_DIFFUSE | AFTER_FOG | FROM_FOG | (only_glow ? LAST_RAY : 0u);
  origin = vec4(view.origin + view.direction * crossing.distance, 0);
  direction = uvec4(floatBitsToUint(way), packed_pair(vec2(pdf, 0)));
  throughput = vec4(mean(crossing.scattered) > 0.0);
  state = packed_state(PathState(index, ivec4(0, 0, 0, 1), 0, flags, 0, pdf, width));
}
#endif
