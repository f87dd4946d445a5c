// A splat is a rectangle around the froxels of one slice that a volume or a light may touch. It is drawn as a quad,
// or a kernel finds it in its tile's list.
#include "resources/camera.glsl"
#include "resources/media/slices.glsl"
#include <splat_record>

flat VARYING vec3 slice_starts;  // the depths at which the slice before, this one and the next begin
flat VARYING float splat_row;    // where the slice starts in the slab
flat VARYING vec2 splat_turn;    // a heading that differs from slice to slice

#pragma vertex
// The program's own records for the splat.
void read_owner(int index);

#ifdef ONE_PICTURE
const int STACK = 1;  // all slices add up in it
#else
const int STACK = SLAB;
#endif

void enter_slice() {
  splat_row = float(int(splat_slice) % STACK) * pixel_count.y;
  slice_starts = vec3(slice_depth(splat_slice - 1.0), slice_depth(splat_slice), slice_depth(splat_slice + 1.0));
  splat_turn = heading(3.0 * GOLDEN_ANGLE * splat_slice);
}

#ifdef VERTEX
#include "device/quad.glsl"

void main() {
  read_splat(instance_index());
  read_owner(instance_index());
  enter_slice();
  place_quad(splat_rectangle + vec4(0, splat_row, 0, splat_row), pixel_count * vec2(1, STACK));
}
#endif

#pragma fragment
#include "resources/dither.glsl"

uniform sampler2D columns;

#ifdef COMPUTE
#include "resources/media/tile_list.glsl"

vec2 column_pixel() { return vec2(own_texel()) + 0.5; }
ivec2 froxel_texel() { return own_texel() + ivec2(0, splat_row); }
#else
vec2 column_pixel() { return gl_FragCoord.xy - vec2(0, splat_row); }
ivec2 froxel_texel() { return ivec2(gl_FragCoord.xy); }
#endif

#ifdef SKINS
vec4 this_column() { return texelFetch(columns, ivec2(column_pixel() + vec2(pixel_count.x, 0)), 0); }
#else
vec4 this_column() { return texelFetch(columns, ivec2(column_pixel()), 0); }
#endif

#ifdef JITTERED
// Every ray spreads its steps over the way to its own surface.
vec2 slice_span(vec4 column) {
  float scale = column.z / slice_count;
  return vec2(slice_depth(splat_slice * scale), slice_depth((splat_slice + 1.0) * scale));
}

float step_offset() { return dither(ivec2(column_pixel())); }
#else
// The boundary behind a column's own surface moves onto it, so that no slice straddles a wall.
vec2 slice_span(vec4 column) {
  vec3 edges = slice_starts;
  float own = column.x;
  return min(vec2(own > edges.x && own < edges.y ? own : edges.y, own > edges.y && own < edges.z ? own : edges.z),
             column.y);
}

float step_offset() { return 0.5; }
#endif
