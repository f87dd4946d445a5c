// How depth is cut into slices. A column's texel holds the depth of its own surface, the depth that it
// goes on to, where the former lies among the slices, and the depth up to which its whole width is clear.
#include "common/math.glsl"

const int SLAB = 8;  // slices that are worked on together, one above the other in a texture
const int SEGMENTS = 16;

uniform float slice_breaks[SEGMENTS + 1];  // depths, with equally many slices between each two
uniform vec4 segment_starts[SEGMENTS / 4], segments_per_depth[SEGMENTS / 4];  // the same, for going the other way
uniform vec2 sampled_range;
uniform float slice_count;

float slice_depth(float slice) {
  float at = saturate(slice / slice_count) * float(SEGMENTS);
  int segment = min(int(at), SEGMENTS - 1);
  return mix(slice_breaks[segment], slice_breaks[segment + 1], at - float(segment));
}

float slice_at(float depth) {
  vec4 segments = vec4(0);
  for (int four = 0; four < SEGMENTS / 4; four++)
    segments += clamp((depth - segment_starts[four]) * segments_per_depth[four], 0.0, 1.0);
  return dot(segments, vec4(slice_count / float(SEGMENTS)));
}
