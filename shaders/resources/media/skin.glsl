// Finds each column's skin, as resources/media/skins.glsl describes it. Blending keeps the least of each number.
#include "resources/media/splat.glsl"
#include <volume_record>
#include <gathered_record>

#pragma vertex
void read_owner(int index) {
  read_gathered(index);
  read_volume(gathered_volume);
}

#pragma fragment
#include "resources/media/march.glsl"
#ifdef SHAPE_MESH
#include "resources/media/interval.glsl"
#endif

const float DENSE_SLICE = 0.3;  // the optical depth of a slice in which it matters where the fog begins

out vec4 skin;

void main() {
  Ray ray = ray_through(column_pixel());
  vec2 span = overlap(vec2(max(sampled_range.x, fog_start(ray)), this_column().y), outline_span(ray));
#ifdef SHAPE_MESH
  span = overlap(span, peeled_interval(ivec2(column_pixel() + gathered_tile_offset)));
#endif
  if (!(span.y > span.x)) discard;
  float longest = extent(span), offset = 1.0, slice = min(floor(slice_at(span.x)), slice_count - 1.0);
#ifdef VARIES
  longest = min(longest, volume_sample_spacing / length(ray.direction));
#endif
#ifdef JITTERED
  offset = 1.0 - 0.99 * step_offset();
#endif
  Marched own = march(ray, span, longest, offset, DENSE_SLICE / (slice_depth(slice + 1.0) - slice_depth(slice)));
  bool found = own.dense.y >= own.dense.x;
  skin = vec4(found ? own.dense : vec2(ENDLESS), own.opaque_at, gathered_least_path);
}

#include <fog_shader>
