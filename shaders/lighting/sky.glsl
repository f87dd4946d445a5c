// One group of the directions that the sky's light comes from, each with a shadow map.
#include "common/math.glsl"
#include "lighting/shadow_atlas.glsl"

const int SKY_GROUP = 8;

uniform mat3 sky_axes[SKY_GROUP];     // the last column points at the sky
uniform vec3 sky_powers[SKY_GROUP];   // radiance times solid angle
uniform int sky_group, sky_groups;
uniform vec4 sky_spheres[3];          // what each cascade covers: centre and radius
uniform vec4 caster_sphere;
uniform float sky_size;
uniform float sharpest_lobe;  // the highest anisotropy that so many directions can resolve

vec4 sky_sphere;
int sky_cascade;

void choose_sky_cascade(vec3 p) {
  const float HELD = 0.95;  // of a radius, since lookups move off the point
  sky_sphere = sky_spheres[0];
  sky_cascade = 0;
  for (int next = 1; next < 3; next++) {
    bool outside =
        sky_cascade == next - 1 && sky_spheres[next].w > 0.0 && distance(p, sky_sphere.xyz) > HELD * sky_sphere.w;
    sky_sphere = outside ? sky_spheres[next] : sky_sphere;
    sky_cascade += int(outside);
  }
}

float sky_texel_width() { return 2.0 * sky_sphere.w / sky_size; }

// `gap` is the distance to what blocks the direction, or 0.
vec3 sky_shadow(vec3 p, int member, out float gap) {
  vec2 place = ((p - sky_sphere.xyz) * (0.5 / sky_sphere.w) * sky_axes[member]).xy + 0.5;
  vec2 kept = clamp(place, 0.0, 0.9999);
  float depth = min(0.5 - dot(p - caster_sphere.xyz, sky_axes[member][2]) * (0.5 / caster_sphere.w), 0.99999);
  ivec2 tile = ivec2(member, sky_cascade * sky_groups + sky_group) * int(sky_size);
  ivec2 texel = tile + ivec2(kept * sky_size);
  depth = place == kept ? depth : -1.0;
  gap = max(depth - texelFetch(shadow_depths, texel, 0).x, 0.0) * 2.0 * caster_sphere.w;
  return shadow_test(texel, depth);
}
