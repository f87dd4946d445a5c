// Follows a camera's rays into the fog. With GUIDES it gives what each one sees of it, and else it starts paths there:
// the list holds the picture several times over, one above the other.
#ifdef GUIDES
#define NOTES_STRETCHES
#endif
#include "common/phase.glsl"
#include "common/sobol.glsl"
#include "lighting/paths/fog.glsl"
#include "modes/sampled/dense_share.glsl"
#include "modes/sampled/scattering_plan.glsl"
#include "resources/camera.glsl"
#include "resources/rays/path_state.glsl"

uniform sampler2D geometry;
uniform bool only_glow;  // no light scatters again

Ray view;
float speed;  // units of length for one of depth

float dense_share_of(vec2 filled, float tau, float distance) {
  return dense_share(tau / (extent(filled) + 1e-20), pixel_width(distance / speed));
}

void cross_view(ivec2 column, vec2 random) {
  const float SHORT_OF_SURFACE = 0.998;
  view = ray_through(vec2(column) + 0.5);
  speed = length(view.direction);
  float surface = texelFetch(geometry, column, 0).x;
  view.direction /= speed;
  vec2 span = vec2(depth_range.x * speed, surface > 0.0 ? surface * SHORT_OF_SURFACE * speed : ENDLESS);
  cross_fog(view.origin, view.direction, span, DIFFUSE_RAYS, random);
}

#ifdef GUIDES
layout(location = 0) out vec4 thin_guide;
layout(location = 1) out vec4 dense_guide;

// For each of the two: the light that it scatters, the integral of the square of that per length, and its first moment.
vec3 thin_sums = vec3(0), dense_sums = vec3(0);

void note_stretch(vec2 filled, float tau, float scattered) {
  float width = extent(filled) * crowded_share(tau) + 1e-20, distance = filled.x + 0.5 * width;
  float dense = scattered * dense_share_of(filled, tau, distance), thin = scattered - dense;
  thin_sums += thin * vec3(1, thin / width * vec2(1, distance));
  dense_sums += dense * vec3(1, dense / width * vec2(1, distance));
}

vec4 guide_of(vec3 sums, float surface) {
  vec2 depths = vec2(sums.z, square(sums.x)) / max(sums.y * speed, 1e-30);
  return vec4(saturate(sums.x), min(depths.x, 1e15), min(depths.y / (pixel_width(depths.x) + 1e-20), 1e6), surface);
}

void main() {
  ivec2 column = ivec2(gl_FragCoord.xy);
  cross_view(column, vec2(0.5));
  thin_guide = guide_of(thin_sums, texelFetch(geometry, column, 0).x);
  dense_guide = guide_of(dense_sums, thin_guide.w);
}
#else
layout(location = 0) out vec4 origin;
layout(location = 1) out uvec4 direction;
layout(location = 2) out vec4 throughput;
layout(location = 3) out uvec4 state;
layout(location = 4) out vec4 density;  // its dense share

void main() {
  const uint SEED = 1u << 20;  // none of a later stage's
  ivec2 column;
  uint index = path_index(ivec2(gl_FragCoord.xy), column);
  cross_view(column, sobol_pair(index, SEED));
  float g = mean_cosine(crossing.anisotropy);
  vec3 way = sample_phase(view.direction, g, sobol_pair(index, SEED + 1u));
  float pdf = henyey_greenstein(dot(view.direction, way), g), width = pixel_width(crossing.distance / speed);
  uint flags = VOLUME_SCATTER_RAYS | AFTER_DIFFUSE | AFTER_FOG | FROM_FOG | (only_glow ? LAST_RAY : 0u);
  origin = vec4(view.origin + view.direction * crossing.distance, 0);
  direction = uvec4(floatBitsToUint(way), packed_pair(vec2(pdf, 0)));
  throughput = vec4(mean(crossing.scattered) > 0.0);
  state = packed_state(PathState(index, ivec4(0, 0, 0, 1), 0, flags, 0, pdf, width));
  density = vec4(dense_share_of(chosen.xy, chosen.z, crossing.distance));
}
#endif
