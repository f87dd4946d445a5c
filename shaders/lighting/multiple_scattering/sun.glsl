#include "lighting/multiple_scattering/direct.glsl"
#include "lighting/sun.glsl"

// No sun gets into endless fog. This much of it, over all the bounces, glows as brightly as the sun's own light.
const float LEAST_SUN = 1.0 / 16.0;

void light_point(vec3 p) {
  choose_cascade(p, p);
  float depth;
  ivec2 texel = shadow_texel(p - sun_direction * CLEAR_TEXELS * texel_width(p), depth);
  vec3 chord = half_chord(sun_direction);
  vec3 transmittance = mean_transmittance(sun_transmittance(p + chord, sun_direction), sun_transmittance(p - chord, sun_direction));
  transmittance *= max(through_layers(p, sun_direction), LEAST_SUN);
  arrive(sun_strength * sun_factors.x * shadow_test(texel, depth) * transmittance, sun_direction);
}
