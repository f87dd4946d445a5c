// How many paths each column gets: the more, the more of it is fog.
#include "common/sobol.glsl"

// The share of light that a column's fog scatters, that fog's mean depth and the way to it from where the fog begins,
// and the depth of the surface or 0.
uniform sampler2D fog_guides;
uniform ivec2 path_range;  // the fewest and the most: powers of two
uniform int first_path;    // of this run

int paths_of(ivec2 column) {
  float wanted = texelFetch(fog_guides, column, 0).x * float(path_range.y);
  return wanted > 0.0 ? clamp(int(exp2(round(log2(wanted)))), path_range.x, path_range.y) : 0;
}

int copy_of(ivec2 item, out ivec2 column) {
  int rows = textureSize(fog_guides, 0).y, copy = int((float(item.y) + 0.5) / float(rows));
  column = item - ivec2(0, copy * rows);
  return first_path + copy;
}

// Neighbours with equally many paths share one even set of points.
uint path_index(ivec2 item, out ivec2 column) {
  int copy = copy_of(item, column), paths = paths_of(column);
  return (morton_code(column) + (1u << 22)) * uint(paths) + uint(copy);
}
