// Adds what arrives at each probe from one group of the sky's directions, and in alpha what would under an open sky.
#include "common/phase.glsl"
#include "lighting/transmittance.glsl"
#include "lighting/sky.glsl"

#ifdef BY_RAYS
#include "common/sobol.glsl"
#include "lighting/paths/shadow_ray.glsl"
#endif

uniform sampler2D place_depth, view_g, sky_table;
uniform int sky_rays;  // of a probe, in all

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
#ifdef BY_RAYS
  // Neighbours take other groups of directions.
  int first = int(sobol_pair(morton_code(ivec2(gl_FragCoord.xy)), uint(sky_group)).x * float(sky_groups)) * SKY_GROUP;
  int members = sky_rays;
#else
  const int members = SKY_GROUP;
#endif
  for (int member = 0; member < members; member++) {
#ifdef BY_RAYS
    vec4 own = table_row(sky_table,
                         first + member - (first + member < sky_groups * SKY_GROUP ? 0 : sky_groups * SKY_GROUP));
    vec3 direction = own.xyz, through = shadow_ray(p - view.xyz * 1e-3 * place.w, direction, ENDLESS, -1, 0);
    float power = own.w, gap = through == vec3(0) ? walk.far : 0.0;
#else
    float power = mean(sky_powers[member]), gap;
    vec3 direction = sky_axes[member][2], through = sky_shadow(inside, member, gap);
    gap = min(gap, sky_sphere.w);
#endif
    float weight = power * henyey_greenstein(dot(view.xyz, direction), g);
    vec3 arrives = weight * through * exp(-distant_depth(p, direction));
#if defined(TRANSMITTANCE_GRID) && !defined(DEEP_MAPS)
    way = max(box_span(in_grid, mat3(to_grid) * direction).y, 0.0);
    arrives *= within ? by_own_way(direction.z >= 0.0 ? upper : lower, way) : 1.0;
#endif
    open += vec4(arrives, weight);
    blocker_sum += vec4(gap, 1, mean(arrives) * vec2(direction.z >= 0.0, 1));
  }
}
