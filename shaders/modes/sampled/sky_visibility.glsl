// Adds what arrives at each probe from one group of the sky's directions, and in alpha what would under an open sky.
#include "common/phase.glsl"
#include "lighting/transmittance.glsl"
#include "lighting/sky.glsl"

uniform sampler2D place_depth, view_g;

layout(location = 0) out vec4 open;
layout(location = 1) out vec4 blocker_sum;  // their distance and its weight; what arrives from above, and in all

void main() {
  vec4 place = texelFetch(place_depth, ivec2(gl_FragCoord.xy), 0), view = texelFetch(view_g, ivec2(gl_FragCoord.xy), 0);
  vec3 p = place.xyz;
  choose_sky_cascade(p);
  // The way back to the camera is known to be free, and leads away from the wall that the ray ends on.
  const float MOST_OF_WAY = 0.3;
  vec3 inside = p - view.xyz * min(2.0 * sky_texel_width(), MOST_OF_WAY * place.w);
  open = blocker_sum = vec4(0);
  float g = clamp(view.w, -sharpest_lobe, sharpest_lobe);
#if defined(TRANSMITTANCE_GRID) && !defined(DEEP_MAPS)
  // sky.glsl applies the mean transmittance, more finely.
  float way;
  vec4 upper = sky_grid_texel(shadow_grid, to_grid, grid_size, grid_stack, p, vec3(0, 0, 1), way);
  vec4 lower = sky_grid_texel(shadow_grid, to_grid, grid_size, grid_stack, p, vec3(0, 0, -1), way);
  vec3 in_grid = (to_grid * vec4(p, 1)).xyz;
  bool within = in_grid == clamp(in_grid, -1.0, 1.0);
#endif
  for (int member = 0; member < SKY_GROUP; member++) {
    vec3 direction = sky_axes[member][2];
    float weight = mean(sky_powers[member]) * henyey_greenstein(dot(view.xyz, direction), g);
    float gap;
    vec3 arrives = weight * sky_shadow(inside, member, gap) * exp(-exact_depth(p, direction, ENDLESS));
#if defined(TRANSMITTANCE_GRID) && !defined(DEEP_MAPS)
    way = max(box_span(in_grid, mat3(to_grid) * direction).y, 0.0);
    arrives *= within ? by_own_way(direction.z >= 0.0 ? upper : lower, way) : 1.0;
#endif
    open += vec4(arrives, weight);
    blocker_sum += vec4(min(gap, sky_sphere.w), 1, mean(arrives) * vec2(direction.z >= 0.0, 1));
  }
}
