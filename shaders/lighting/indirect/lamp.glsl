#include <lamp_record>

#pragma vertex
#include "device/quad.glsl"

void main() {
  read_lamp(instance_index());
  place_quad(vec4(0, 0, 1, 1), vec2(1));
}

#pragma fragment
#include "lighting/indirect/direct.glsl"
#include "lighting/lamp.glsl"
#ifdef AREA_POINTS
#include "lighting/area.glsl"
#endif

void main() {
  const float LIFT = 1.0, CLEAR = 1.5;  // in texels: off the surface, and out of a corner, where walls may leak
  const float NEAREST = 0.02;           // of the ray's length: a point that stands for many must not lie in a lamp
  vec3 p = item(points).xyz, normal = item(normals).xyz, back = item(ways_back).xyz;
  vec3 offset = lamp_position - p, to_light = unit_or(offset, vec3(0, 0, 1));
#ifdef AREA_POINTS
  vec3 light = area_light(p + normal * 1e-3 * lamp_radius, vec2(0.5));
#elif defined(ROD)
  RodView rod = rod_view(p);
  to_light = rod_direction(rod, vec2(0));
  vec3 light = respond(to_light) * rod.light;
#else
  vec3 light = respond(to_light) * spot_fade(p) / max(softened(dot(offset, offset)), square(NEAREST) * dot(back, back) + 1e-12);
#endif
#ifdef NARROW
  // The rare point that lies in a beam far thinner than its cell of fog would be a firefly.
  const float THINNEST = 0.25;  // of the cell's width
  light = min(light, lamp_throughput / (4.0 * PI * square(THINNEST * item(points).w) + 1e-30));
#endif
  float depth, texel = min(texel_width(p), 0.1 * length(offset));
  vec3 clear = in_fog() ? -to_light * CLEAR * texel : normal * LIFT * texel + back * min(CLEAR * texel / (length(back) + 1e-18), 0.5);
  ivec2 place = shadow_texel(p + clear, depth);
  light *= lamp_strength * (in_fog() ? lamp_fog_factor : lamp_diffuse_factor) * reach_fade(p) * lamp_pattern(p, 0.0);
  arrive(light * shadow_test(place, depth) * lamp_transmittance(p), to_light, 0.0);
}
