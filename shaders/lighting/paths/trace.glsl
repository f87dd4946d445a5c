// Packs the paths that go on into a new list, finds where their rays end, and reads the surface cache there.
#include "lighting/paths/compaction.glsl"

#pragma vertex
void main() { place_over_list(); }

#pragma fragment
#include "common/sobol.glsl"
#include "lighting/paths/path.glsl"
#include "lighting/paths/water_hit.glsl"
#include "resources/rays/groups.glsl"
#include "resources/rays/surface_cache.glsl"
#include "resources/rays/walk.glsl"

uniform float ray_length;
uniform float world_texel;  // the spread of a ray below which the World's nodes are run

layout(location = 0) out uvec4 hit_words;
layout(location = 1) out uvec4 place;
layout(location = 2) out vec4 diffuse_roughness;
layout(location = 3) out vec4 specular_f90;
layout(location = 4) out vec4 emission;
layout(location = 5) out vec4 normal_opacity;
layout(location = 6) out vec4 layers;

void main() {
  int index = int(gl_FragCoord.y) * list_size().x + int(gl_FragCoord.x);
  ivec2 source = source_of(min(index, list_length() - 1));
  Path path = read_path(source);

  start_walk(surfaces_root, surfaces_grid, path.origin, path.direction, path.near, ray_length,
             path.state.flags & VISIBILITY);
  ivec2 found = ivec2(0);
  vec2 weights = vec2(0);
  bool is_diffuse = has(path.state, DIFFUSE_RAYS);
  float random = sobol_pair(path.state.index, ~uint(depth_of(path.state))).x;
  while (walk.node != 0) {
    if (advance(SEAM) && !(is_diffuse && leaves_water(random))) {
      walk.far = walk.distance;
      found = ivec2(walk.instance, walk.triangle);
      weights = walk.weights;
    }
  }

  Placement placement = placement_at(scene_table, found.x);
  Triangle triangle = triangle_at(scene_table, found.y);
  Slot slot = slot_at(scene_table, placement.slots + triangle.slot);
  vec3 front = front_normal(placement, triangle);
  float side = dot(front, path.direction) > 0.0 ? -1.0 : 1.0;
  ivec2 texel = cache_texel(placement, triangle, slot, weights);
  diffuse_roughness = texelFetch(cached_diffuse_roughness, texel, 0);
  specular_f90 = texelFetch(cached_specular_f90, texel, 0);
  emission = vec4(emission_toward(texelFetch(cached_emission, texel, 0), side < 0.0), 0);
  normal_opacity = vec4(side * smooth_normal(placement, triangle, weights, front), 16777215.0);
#ifdef OPEN
  normal_opacity.a = texelFetch(cached_normal_opacity, texel, 0).a;
#endif
#ifdef LAYERED
  layers = texelFetch(cached_layers, texel, 0);
#endif

  // Ray cones (Akenine-Moeller et al. 2019) say where the cache is too coarse.
  mat2x3 edges = world_edges(placement, triangle);
  float cell = (length(edges[0]) + length(edges[1])) / float(max(triangle.side * placement.fineness, 1));
  bool is_narrow = width_at(path.state, walk.far) < cell;
  int group = slot.group < 0 || (slot.cell < 0 && is_narrow) ? abs(slot.group) : 0;
  group = found.x > 0 ? group : WORLD_GROUP * int(spread_of(path.state) < world_texel);
  if (is_diffuse && is_water(found.x)) {  // it has been reflected, so the water is a plain mirror
    diffuse_roughness = emission = layers = vec4(0);
    specular_f90 = vec4(1);
    normal_opacity.a = packed_bytes(vec3(1));
    group = 0;
  }
  gl_FragDepth = group_depth(group);
  place = uvec4(found, floatBitsToUint(weights));
  hit_words = packed_hit(
      Hit(found.x > 0 ? walk.far : ENDLESS, packed_texel(source), side * front, found.x, side < 0.0, group > 0));
}
