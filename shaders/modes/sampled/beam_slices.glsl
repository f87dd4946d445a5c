// The depths of slices, before any surface moves their boundaries.
#include "resources/media/slices.glsl"

uniform sampler2D columns;

// How far through the slice distribution a column's slices go, as a share of it.
float slices_to_end(vec4 column) {
#ifdef JITTERED
  return column.z / slice_count;
#else
  return 1.0;
#endif
}

vec2 slice_depths(float slice, float to_end) { return vec2(slice_depth(slice * to_end), slice_depth((slice + 1.0) * to_end)); }
