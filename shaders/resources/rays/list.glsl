// A list has an item in each texel, row by row. Only the device knows its length, which ends the texture of row starts.
uniform usampler2D row_starts;

int list_length() { return int(texelFetch(row_starts, ivec2(0, textureSize(row_starts, 0).y - 1), 0).x); }

uint packed_texel(ivec2 texel) { return uint(texel.x | texel.y << 16); }
ivec2 unpacked_texel(uint word) { return ivec2(word & 0xffffu, word >> 16); }

#pragma vertex
#include "device/quad.glsl"

// Over the rows that hold any item.
void place_over_list() {
  ivec2 size = ivec2(texelFetch(row_starts, ivec2(0), 0).y, textureSize(row_starts, 0).y - 1);
  place_quad(vec4(0, 0, size.x, (list_length() + size.x - 1) / size.x), vec2(size));
}
