#include "lighting/multiple_scattering/direct.glsl"
#include "lighting/sky.glsl"

uniform int rows_per_eighth;

// The sky's grids cannot resolve the skin of thick fog, which takes all its light. The nearest deep map can.
vec3 through_volumes(vec3 p, vec3 direction) {
#ifdef DEEP_MAPS
  int nearest = 0;
  vec3 way = -direction;
  for (int light = 0; light < DEEP_SKY_MAPS; light++) {
    vec3 own = deep_sky_direction(light);
    nearest = dot(own, direction) > dot(way, direction) ? light : nearest;
    way = nearest == light ? own : way;
  }
  vec3 chord = half_chord(way);
  vec3 through = mean_transmittance(exp(-deep_depth(p + chord, nearest)), exp(-deep_depth(p - chord, nearest)));
#ifdef THIN_GRID
  through *= sky_grid_value(thin_shadow_grid, thin_to_grid, thin_grid_size, thin_grid_stack, p, direction);
#endif
  return through;
#else
  return sky_transmittance(p, direction);
#endif
}

// Each of a cell's eight points takes one of the group's eight directions.
void light_point(vec3 p) {
  int member = (int(gl_FragCoord.y) / rows_per_eighth + 3 * sky_group) % SKY_GROUP;
  vec3 direction = sky_axes[member][2], chord = half_chord(direction);
  choose_sky_cascade(p);
  float gap;
  vec3 light = float(SKY_GROUP) * sky_powers[member] * sky_shadow(p - direction * 2.0 * sky_texel_width(), member, gap);
  light *=
      mean_transmittance(exp(-exact_depth(p + chord, direction, ENDLESS)), exp(-exact_depth(p - chord, direction, ENDLESS)));
  light *= through_volumes(p, direction);
  vec3 through = through_layers(p, direction);
  arrive(light * through, direction);
  counted_already.rgb = light * (1.0 - through);
}
