// The colour of each pixel's fog under the sky and the suns or, with LAMP, under one lamp. There are no shadows.
#include "resources/camera.glsl"
#ifdef LAMP
#include <lamp_record>
#endif

#pragma vertex
#include "device/quad.glsl"

void main() {
#ifdef LAMP
  read_lamp(instance_index());
#endif
  place_quad(vec4(0, 0, 1, 1), vec2(1));
}

#pragma fragment
#include "modes/depth_buffer/buffer.glsl"

uniform vec3 fog_color, open_light;
uniform vec2 lit_depths;  // from the fog's depth, the stretch that shows

out vec4 color;

#ifdef LAMP
#include "lighting/lamp_stretch.glsl"

// The lamp's attenuation, as a mean over the stretch, so that a lamp within the fog has a halo and a spot a cone.
vec3 lamp_light(float depth) {
  Ray ray = ray_through(gl_FragCoord.xy);
  float speed = length(ray.direction), stretch = (lit_depths.y - lit_depths.x) * speed;
  vec3 view = ray.direction / speed, start = point_on(ray, max(depth + lit_depths.x, depth_range.x));
  const float BLUR = 0.004;  // of the stretch: the buffer knows the fog's place no better
  LitStretch lit = lit_stretch(start, view, stretch, BLUR * stretch);
  // All but 1/r^2 is taken where half the light has been gathered.
  vec3 p = lamp_position + lit.beside + view * turned_on(lit, lit.x, tan(lit.angle / 2.0));
  float share = reach_fade(p) * spot_fade(p) * lamp_fog_factor;
#ifdef AREA_POINTS
  vec3 local = lamp_local(p - lamp_position);
  float area = lamp_half_size.x * lamp_half_size.y * (lamp_is_round > 0.0 ? PI : 4.0), height = max(-local.z, 1e-12);
  // A narrow spread lets only a disc of the lamp shine on a point.
  float slope = length(max(abs(local.xy) - lamp_half_size, 0.0)) / height;
  area = min(area, PI / 3.0 * square(height * min(lamp_spread, 1e6)));
  share *= area * height / length(vec3(local.xy, height)) * saturate(1.0 - slope / lamp_spread);
#endif
  vec3 strength = lamp_strength * lamp_pattern(p, lit.angle / 2.0);
  return lit.way > 0.0 ? finite(strength * share * lit.angle / (4.0 * PI * lit.miss * stretch)) : vec3(0);
}
#endif

void main() {
  SpriteFog fog = sprite_fog(fog_buffer, fog_range);
  vec3 tinted = mix(fog_color * saturate(2.0 * fog.tint), vec3(1), saturate(2.0 * fog.tint - 1.0));
#ifdef LAMP
  if (fog.alpha <= 0.0) discard;
  color = vec4(tinted * lamp_light(fog.depth), 0);
#else
  color = vec4(tinted * open_light, 0);
#endif
}
