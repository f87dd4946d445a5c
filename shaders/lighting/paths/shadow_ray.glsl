// The share of a light that gets through the surfaces to a point.
#include "lighting/paths/lights.glsl"
#include "resources/rays/walk.glsl"

float through_glass = 0.0;  // the share that goes on unbent, where no path will bring it as a caustic

// With a `source`, that instance's glowing faces are the light too: the ray has arrived at the first that it meets.
// `walk.far` is then left at the nearest blocker.
vec3 shadow_ray(vec3 p, vec3 direction, float distance, int blockers, int source) {
  const float SHORT_OF_LIGHT = 0.999;
  vec3 through = vec3(1);
  float last = 0.0;
  bool is_blocked = false;
  start_walk(surfaces_root, surfaces_grid, p, direction, 0.0, blockers == UNSHADOWED ? 0.0 : distance * SHORT_OF_LIGHT,
             SHADOW_RAYS);
  while (walk.node != 0) {
    if (advance(SEAM)) {
      Placement placement = placement_at(scene_table, walk.instance);
      Triangle triangle = triangle_at(scene_table, walk.triangle);
      vec3 opacity = vec3(is_linked(blockers, placement.link_class));
#if defined(OPEN) || defined(LAYERED)
      ivec2 texel = cache_texel(placement, triangle, slot_at(scene_table, placement.slots + triangle.slot),
                                walk.weights);
#ifdef OPEN
      opacity *= unpacked_bytes(texelFetch(cached_normal_opacity, texel, 0).x);
#endif
#if defined(LAYERED) && defined(THROUGH_GLASS)
      opacity *= 1.0 - through_glass * unpacked_layers(texelFetch(cached_layers, texel, 0)).transmission;
#endif
      // Two triangles that overlap at their seam are one surface.
      opacity *= float(abs(walk.distance - last) > SEAM * last);
      last = walk.distance;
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
