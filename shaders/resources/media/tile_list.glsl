// The splats that touch a kernel's tile. Its invocations test one each (Andersson 2009), and then all walk the list.
#include "device/kernel.glsl"

uniform ivec2 splat_ranges[SLAB];  // for each slice: the first, and how many; at most 32

shared uint tile_list;  // a bit for each

// All invocations must call it together.
uint list_splats() {
  ivec2 range = splat_ranges[gl_WorkGroupID.z];
  int own = int(gl_LocalInvocationIndex);
  if (own == 0) tile_list = 0u;
  memoryBarrierShared();
  barrier();
  read_splat(range.x + max(min(own, range.y - 1), 0));
  enter_slice();
  vec2 corner = vec2(tile_corner());
  bool touches = all(lessThan(splat_rectangle.xy, corner + vec2(TILE))) && all(greaterThan(splat_rectangle.zw, corner));
  if (touches && own < range.y) atomicOr(tile_list, 1u << own);
  memoryBarrierShared();
  barrier();
  return tile_list;
}

// Reads the first of a list. True if its quad would cover this froxel.
bool read_first(uint list) {
  int index = splat_ranges[gl_WorkGroupID.z].x + findLSB(list);
  read_splat(index);
  read_owner(index);
  vec2 centre = vec2(own_texel()) + 0.5;
  return all(greaterThanEqual(centre, splat_rectangle.xy)) && all(lessThan(centre, min(splat_rectangle.zw, pixel_count)));
}

uint without_first(uint list) { return list & (list - 1u); }
