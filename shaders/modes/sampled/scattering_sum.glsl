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

layout(location = 0) out vec4 sum;
layout(location = 1) out vec4 squares;

void main() {
  ivec2 column = ivec2(gl_FragCoord.xy);
  int rows = textureSize(fog_guides, 0).y, copies = min(paths_of(column) - first_path, textureSize(light, 0).y / rows);
  sum = squares = vec4(0);
  for (int copy = 0; copy < copies; copy++) {
    vec4 own = texelFetch(light, column + ivec2(0, copy * rows), 0);
    sum += own;
    squares.x += square(mean(own.rgb));
  }
}
#endif
