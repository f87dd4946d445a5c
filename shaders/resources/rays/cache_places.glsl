// Finds the place on a triangle that each cell of the surface cache stands for.
#include "common/sobol.glsl"
#include "resources/rays/groups.glsl"
#include "resources/rays/walk.glsl"

// A region is its first cell, its instance, and for a material's only cell one more than the number of a triangle.
uniform int regions, region_count, cell_count;

out uvec4 place;

void main() {
  int index = int(gl_FragCoord.y) * 1024 + int(gl_FragCoord.x), low = 0;
  for (int count = region_count; count > 1; count -= count >> 1) {
    low += int(word_row(scene_table, regions + low + (count >> 1)).x) <= index ? count >> 1 : 0;
  }
  ivec4 region = ivec4(word_row(scene_table, regions + low));
  Placement placement = placement_at(scene_table, region.y);
  int cells = max(placement.fineness * placement.fineness, 1), own = index - region.x, number = max(region.z - 1, 0);
  for (int count = region.z > 0 ? 1 : placement.triangles; count > 1; count -= count >> 1) {
    int first =
        triangle_at(scene_table, placement.first_triangle + (number + (count >> 1)) * placement.stride).first_cell;
    number += first * cells <= own ? count >> 1 : 0;
  }
  int row = placement.first_triangle + number * placement.stride;
  Triangle triangle = triangle_at(scene_table, row);
  int side = max(triangle.side * placement.fineness, 1), within = max(own - triangle.first_cell * cells, 0);
  ivec2 cell = ivec2(within % side, within / side);
  // A random point of the cell, so that a leaf of a few cells keeps its cover on average.
  vec2 weights = vec2(cell) + on_triangle(sobol_pair(uint(index), 0u));
  weights = (cell.x + cell.y < side ? weights : float(side) - weights) / float(side);
  place = uvec4(region.y, row, floatBitsToUint(weights));
  int group = abs(slot_at(scene_table, placement.slots + triangle.slot).group);
  gl_FragDepth = group_depth(index < cell_count && region.y > 0 ? group : 0);
}
