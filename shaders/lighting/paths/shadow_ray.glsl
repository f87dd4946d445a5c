// The share of a light that gets through the surfaces to a point.
#include "lighting/paths/lights.glsl"
#include "lighting/paths/water_hit.glsl"

bool meets_water = false;  // whether it is dimmed as a diffuse ray is, which may find the same light

// With a `source`, that instance's glowing faces are the light too: the ray has arrived at the first that it meets.
// `walk.far` is then left at the nearest blocker.
vec3 shadow_ray(vec3 p, vec3 direction, float distance, int blockers, int source) {
  const float SHORT_OF_LIGHT = 0.999;
  vec3 through = vec3(1);
  float last = 0.0;
  bool is_blocked = false;
  start_walk(surfaces_root, surfaces_grid, p, direction, 0.0, blockers == UNSHADOWED ? 0.0 : distance * SHORT_OF_LIGHT,
             SHADOW_RAYS | (meets_water ? DIFFUSE_RAYS : 0u));
  while (walk.node != 0) {
    if (advance(SEAM)) {
      Placement placement = placement_at(scene_table, walk.instance);
      Triangle triangle = triangle_at(scene_table, walk.triangle);
      vec3 opacity = vec3(is_linked(blockers, placement.link_class));
#ifdef OPEN
      ivec2 texel = cache_texel(placement, triangle, slot_at(scene_table, placement.slots + triangle.slot),
                                walk.weights);
      // Two triangles that overlap at their seam are one surface.
      opacity *= unpacked_bytes(texelFetch(cached_normal_opacity, texel, 0).x) *
                 float(abs(walk.distance - last) > SEAM * last);
      last = walk.distance;
#endif
#ifdef WATER
      bool casts = (uint(placement.root) >> 27 & SHADOW_RAYS) != 0u;
      opacity = placement.is_water != 0 ? vec3(inner_reflectance(placement, triangle)) : opacity * float(casts);
#endif
      bool arrives = source != 0 && walk.instance == source && triangle.slot == sampled_slot;
      bool ends = arrives || opacity == vec3(1);
      is_blocked = ends ? !arrives : is_blocked;
      walk.far = ends ? walk.distance : walk.far;
      through *= ends ? vec3(1) : 1.0 - opacity;
      walk.node = ends && source == 0 ? 0 : walk.node;
    }
  }
  return is_blocked ? vec3(0) : through;
}
