#include <lamp_record>

#pragma vertex
#include "device/quad.glsl"

void main() {
  read_lamp(instance_index());
  place_quad(vec4(0, 0, 1, 1), vec2(1));
}

#pragma fragment
#include "lighting/multiple_scattering/direct.glsl"
#include "lighting/lamp.glsl"

#ifdef AREA_POINTS
vec3 respond(vec3 to_light) { return vec3(1); }
#include "lighting/area.glsl"
#endif

void light_point(vec3 p) {
  vec3 offset = lamp_position - p, direction = unit_or(offset, vec3(0, 0, 1));
  // Keeps the sum over the points near the integral of 1 / r^2, wherever among them the lamp is.
  const float NEAREST2 = 0.12;
  float away2 = dot(offset, offset), nearest2 = NEAREST2 * dot(eighth_size, eighth_size);
#ifdef AREA_POINTS
  vec3 light = area_light(p, vec2(0.5)) * min((away2 + square(lamp_radius)) / nearest2, 1.0);
#elif defined(ROD)
  vec3 light = vec3(min(rod_view(p).light, 1.0 / nearest2));
#else
  vec3 light = vec3(spot_fade(p) / max(away2, max(nearest2, square(lamp_radius))));
#endif
  float depth;
  ivec2 texel = shadow_texel(p - direction * min(CLEAR_TEXELS * texel_width(p), 0.1 * sqrt(away2)), depth);
  vec3 chord = half_chord(direction);
  light *= mean_transmittance(lamp_transmittance(p + chord), lamp_transmittance(p - chord));
  light *= lamp_pattern(p, sqrt(nearest2 / max(away2, nearest2)));
  arrive(light * lamp_strength * lamp_fog_factor * reach_fade(p) * shadow_test(texel, depth), direction);
}
