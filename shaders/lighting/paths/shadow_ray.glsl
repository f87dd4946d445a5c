// The share of a light that gets through surfaces and fog to a point.
#include "lighting/paths/fog.glsl"
#include "lighting/paths/lights.glsl"

vec3 shadow_ray(vec3 p, LightSample light, int blockers, bool is_wanted, float random) {
  const float SHORT_OF_LIGHT = 0.999;
  float distance = is_wanted && blockers != UNSHADOWED ? light.distance * SHORT_OF_LIGHT : 0.0;
  vec3 through = vec3(1);
  start_walk(surfaces_root, surfaces_grid, p, light.direction, 0.0, distance, SHADOW_RAYS);
#ifdef OPEN
  float last = 0.0;
#endif
  while (walk.node != 0) {
    if (advance(SEAM)) {
      Placement placement = placement_at(scene_table, walk.instance);
      vec3 opacity = vec3(is_linked(blockers, placement.link_class));
#ifdef OPEN
      Triangle triangle = triangle_at(scene_table, walk.triangle);
      ivec2 texel = cache_texel(placement, triangle, slot_at(scene_table, placement.slots + triangle.slot), walk.weights);
      // Two triangles that overlap at their seam are one surface.
      opacity *= unpacked_bytes(texelFetch(cached_normal_opacity, texel, 0).x) * float(abs(walk.distance - last) > SEAM * last);
      last = walk.distance;
#endif
      through *= 1.0 - opacity;
      walk.node = mean(through) <= 0.0 ? 0 : walk.node;
    }
  }
#ifdef FOG
  vec2 span = vec2(0, through == vec3(0) ? 0.0 : distance);
  vec3 tau = volumes_depth(p, light.direction, span, true, random) + interior_sums(p, light.direction, span, SHADOW_RAYS).extinction;
  through *= exp(-max(tau + fog_amount * layers_shadow(p, light.direction, light.distance < ENDLESS ? span.y : 0.0), 0.0));
#endif
  return through;
}
