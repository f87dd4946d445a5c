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
layout(location = 1) out vec4 thin_squares;
layout(location = 2) out vec4 dense_sum;
layout(location = 3) out vec4 dense_squares;

void main() {
  ivec2 column = ivec2(gl_FragCoord.xy);
  int rows = textureSize(thin_guides, 0).y, copies = min(paths_of(column) - first_path, textureSize(light, 0).y / rows);
  thin_sum = thin_squares = dense_sum = dense_squares = vec4(0);
  for (int copy = 0; copy < copies; copy++) {
    vec4 own = texelFetch(light, column + ivec2(0, copy * rows), 0);
    float dense = texelFetch(dense_shares, column + ivec2(0, copy * rows), 0).x;
    thin_sum += own * (1.0 - dense);
    thin_squares.x += square(mean(own.rgb)) * (1.0 - dense);
    dense_sum += own * dense;
    dense_squares.x += square(mean(own.rgb)) * dense;
  }
}
#endif
