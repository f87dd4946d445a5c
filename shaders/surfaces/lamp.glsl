// Adds lamps of one kind to the G-buffer, each as a quad over the pixels that it may reach.
#define NEARER_QUAD
#include "lighting/lamp_quad.glsl"

#pragma vertex
#pragma fragment
#include "surfaces/receiver.glsl"
#include "lighting/transmittance.glsl"
#include "lighting/beam.glsl"
#include "surfaces/shadowed.glsl"
#ifdef AREA_POINTS
#include "lighting/area.glsl"
#endif

void main() {
  read_receiver(gl_FragCoord.xy);
  vec3 p = receiver.position, offset = lamp_position - p, to_light = unit_or(offset, receiver.normal);
  float away2 = softened(dot(offset, offset)) + 1e-12;
  float angle = lamp_radius * inversesqrt(away2);
#if defined(NARROW)
  BeamPoint beam = beam_at(p - pixel_on_receiver() * sample_offset, pixel_width(receiver.depth));
  adapt_receiver(lamp_diffuse_factor, lamp_specular_factor, min(angle, lamp_cone_slope));
  to_light = beam.to_light;
  vec3 light = respond(to_light) * beam.irradiance;
#elif defined(AREA_POINTS)
  adapt_receiver(lamp_diffuse_factor, lamp_specular_factor, angle / float(AREA_POINTS));
  // Lifted past the error in its depth, or a glowing mesh would be lit by the lamp that stands in for its back.
  vec3 lifted = p + receiver.face_normal * 0.02 * pixel_width(receiver.depth);
  vec3 light = area_light(lifted, fract(0.5 + sample_of.x * R2));
#elif defined(ROD)
  RodView rod = rod_view(p);
  adapt_receiver(lamp_diffuse_factor, lamp_specular_factor, rod.radius * (1.0 - rod.apart / 2.0));
  vec3 light = vec3(0);
  int points = rod.apart > 0.0 ? 4 : 1;
  for (int point = 0; point < points; point++) light += respond(rod_direction(rod, vec2(point & 1, point >> 1) * 2.0 - 1.0));
  light *= rod.light / float(points);
#else
  adapt_receiver(lamp_diffuse_factor, lamp_specular_factor, angle);
  vec3 light = respond(to_light) * spot_fade(p) / away2;
#endif
  light *= lamp_pattern(p, 0.25 * pixel_width(receiver.depth) * inversesqrt(away2));
  add_light(lamp_strength * light * reach_fade(p) * receiver_shadow(to_light, quad_effort),
            lamp_transmittance(p));
}
