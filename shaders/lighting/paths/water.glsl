// Suns and spots at water, as paths see them.
#include "lighting/caustics.glsl"
#include "lighting/paths/fog.glsl"
#include "lighting/paths/lights.glsl"
#include "lighting/paths/path.glsl"

int water_side(Light light) { return light.water & 3; }

// What the light is multiplied by at a point. Over another engine's picture, that is a part of what the fog does.
vec3 through_water(Light light, vec3 p, float random) {
#ifdef WATER_MAPS
  vec3 share = through_water(light.water >> 2, water_side(light), p, random);
  return light.water == 0 || (water_side(light) == BOTH_SIDES && fog_amount == 0.0) ? vec3(1) : share;
#else
  return vec3(1);
#endif
}

bool is_in_outline(vec3 p) { return p.xy == clamp(p.xy, water_outline.xy, water_outline.zw); }

// Radiance thins by the square of the index as it leaves water. Cycles leaves that out both ways, which cancels. A light
// that is sampled through the surface keeps its whole flux on the way in, so a view from outside must lose it.
float leaving_share(Path path, vec3 p, vec3 to_light, float away) {
#ifdef WATER
  bool crosses = is_in_outline(p) && p.z < water_heights.z && p.z + to_light.z * min(away, 1e9) > water_heights.y;
  return has(path.state, REFRACTED_IN) && crosses ? 1.0 / square(water_ior) : 1.0;
#else
  return 1.0;
#endif
}

// What a lamp that a ray finds by itself is multiplied by.
vec3 found_at_water(Light light, Path path, float away, float random) {
#ifdef WATER
  const float WIDEST_SHARP = 0.05;  // radians: a wider ray comes from a surface that has sampled the lamp's image
  vec3 p = path.origin;
  bool is_bent_out = has(path.state, TRANSMISSION_RAYS) && !has(path.state, REFRACTED_IN | DIFFUSE_LOBE) &&
                     is_in_outline(p) && p.z < water_heights.z + 1e-3 * distance(water_outline.xy, water_outline.zw);
  bool is_sampled = is_bent_out && depth_of(path.state) > 1 && spread_of(path.state) > WIDEST_SHARP;
  float share = has(path.state, SINGULAR_LOBE) ? 1.0 : leaving_share(path, p, path.direction, away);
  return is_sampled || water_side(light) == BELOW_WATER ? vec3(0) : share * through_water(light, p, random);
#else
  return vec3(1);
#endif
}

// As `through_water`, before it is sampled. Below the water a sun becomes its image, so that no sample is spent on the wrong one.
vec3 enter_water(inout Light light, vec3 p, float random) {
#ifdef WATER_MAPS
  int map = light.water >> 2;
  vec3 place = map_place(map, p);
  WaterSurface surface = water_over(map, int(water_cascade(map, place) + 0.999 * random), p);
  if (light.kind == SUN && water_side(light) == ABOVE_WATER && p.z < surface.height && surface.cover > 0.5) {
    light.strength *= light.axes[2].z / water_images[map].z;
    light.axes[2] = water_images[map].xyz;
    light.water += BELOW_WATER - ABOVE_WATER;
    light.radius /= water_ior;
    light.is_rasterized = 1;
  }
#endif
  return through_water(light, p, random);
}

// What the denoiser's albedo is multiplied by, so that it keeps the pattern of the strongest light like a texture.
float caustics_guide(vec3 p, bool is_hit, float random) {
#ifdef WATER_MAPS
  const float SUNLIT = 0.7, HEADROOM = 0.4;  // a usual share of a bed's light; and since an albedo ends at 1
  vec3 place = map_place(0, p);
  int cascade = int(water_cascade(0, place) + 0.999 * random);
  WaterSurface surface = water_over(0, cascade, p);
  bool is_focused = is_hit && p.z < surface.height && fog_amount > 0.0;
  return HEADROOM * (is_focused ? mix(1.0, focused(0, cascade, place, surface), SUNLIT * surface.cover) : 1.0);
#else
  return 1.0;
#endif
}

// How far a shadow ray goes. What lies above the water is in an image's map.
float reach_in_water(Light light, vec3 p, vec3 direction, float reach) {
#ifdef WATER_MAPS
  float to_level = max(water_heights.y - p.z, 0.0) / max(direction.z, 1e-6);
  return water_side(light) == BELOW_WATER ? min(reach, to_level) : reach;
#else
  return reach;
#endif
}
