// How many paths each column gets: the more of it is fog, and the more detail that fog has.
#include "common/sobol.glsl"
#include "modes/sampled/dense_share.glsl"

// A guide holds the share of light that a column's fog scatters; the depth where most of that happens, and over how
// many columns' widths; and the depth of its surface or 0.
uniform sampler2D thin_guides, dense_guides;
uniform ivec2 path_range;  // the fewest and the most: powers of two
uniform int first_path;    // of this run

float worth(vec4 guide) { return guide.x * min(SHARP / (guide.z + 1e-9), 1.0); }

int paths_of(ivec2 column) {
  float share = worth(texelFetch(thin_guides, column, 0)) + worth(texelFetch(dense_guides, column, 0));
  return share > 0.0 ? int(clamp(exp2(round(log2(share))) * float(path_range.y), path_range.x, path_range.y) + 0.5) : 0;
}

int copy_of(ivec2 item, out ivec2 column) {
  int rows = textureSize(thin_guides, 0).y, copy = int((float(item.y) + 0.5) / float(rows));
  column = item - ivec2(0, copy * rows);
  return first_path + copy;
}

// Neighbours with equally many paths share one even set of points.
uint path_index(ivec2 item, out ivec2 column) {
  int copy = copy_of(item, column), paths = paths_of(column);
  return (morton_code(column) + (1u << 22)) * uint(paths) + uint(copy);
}
