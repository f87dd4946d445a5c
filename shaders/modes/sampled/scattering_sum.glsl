// With MARK, it marks the items of a list that get a path. Else it adds up what each column's paths have found.
#include "common/math.glsl"
#include "modes/sampled/scattering_plan.glsl"

#ifdef MARK
void main() {
  ivec2 column;
  int copy = copy_of(ivec2(gl_FragCoord.xy), column);
  if (copy >= paths_of(column)) discard;
}
#else
uniform sampler2D light;  // and 1 where there was a path
uniform sampler2D dense_shares;

layout(location = 0) out vec4 thin_sum;  // and the number of paths
layout(location = 1) out vec4 thin_halves;  // the same two of half of them, less those of the others
layout(location = 2) out vec4 dense_sum;
layout(location = 3) out vec4 dense_halves;

void main() {
  ivec2 column = ivec2(gl_FragCoord.xy);
  int rows = textureSize(thin_guides, 0).y, paths = paths_of(column);
  int copies = min(paths - first_path, textureSize(light, 0).y / rows);
  float side = (hashed(morton_code(column)) & 1u) == 0u ? 1.0 : -1.0;
  thin_sum = thin_halves = dense_sum = dense_halves = vec4(0);
  for (int copy = 0; copy < copies; copy++) {
    vec4 own = texelFetch(light, column + ivec2(0, copy * rows), 0);
    float dense = texelFetch(dense_shares, column + ivec2(0, copy * rows), 0).x;
    vec2 either = vec2(mean(own.rgb), own.a) * (2 * (first_path + copy) < paths ? side : -side);
    thin_sum += own * (1.0 - dense);
    thin_halves.xy += either * (1.0 - dense);
    dense_sum += own * dense;
    dense_halves.xy += either * dense;
  }
}
#endif
