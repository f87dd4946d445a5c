#include "lighting/multiple_scattering/direct.glsl"
#include "lighting/sky.glsl"

uniform int rows_per_eighth;

// Each of a cell's eight points takes one of the group's eight directions.
void light_point(vec3 p) {
  int member = (int(gl_FragCoord.y) / rows_per_eighth + 3 * sky_group) % SKY_GROUP;
  vec3 direction = sky_axes[member][2], chord = half_chord(direction);
  choose_sky_cascade(p);
  float gap;
  vec3 light = float(SKY_GROUP) * sky_powers[member] * sky_shadow(p - direction * 2.0 * sky_texel_width(), member, gap);
  light *=
      mean_transmittance(exp(-exact_depth(p + chord, direction, ENDLESS)), exp(-exact_depth(p - chord, direction, ENDLESS)));
  light *= sky_transmittance(p, direction);
  vec3 through = through_layers(p, direction);
  arrive(light * through, direction);
  counted_already.rgb = light * (1.0 - through);
}
