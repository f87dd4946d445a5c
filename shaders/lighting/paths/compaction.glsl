// Between a list and the next, which has only the paths that go on. Each word of 32 items has a bit for those, and the
// number before it in its row.
#include "resources/rays/list.glsl"

#pragma fragment
uniform usampler2D survivors;

ivec2 list_size() { return ivec2(texelFetch(row_starts, ivec2(0), 0).y, textureSize(row_starts, 0).y - 1); }

// The texel that the item of that index had.
ivec2 source_of(int index) {
  ivec2 word = ivec2(0);
  int before = 0;
  for (int count = textureSize(survivors, 0).y; count > 1; count -= count >> 1) {
    int start = int(texelFetch(row_starts, ivec2(0, word.y + (count >> 1)), 0).x);
    word.y += start <= index ? count >> 1 : 0;
    before = start <= index ? start : before;
  }
  index -= before;
  for (int count = textureSize(survivors, 0).x; count > 1; count -= count >> 1) {
    word.x += int(texelFetch(survivors, word + ivec2(count >> 1, 0), 0).y) <= index ? count >> 1 : 0;
  }
  uvec2 own = texelFetch(survivors, word, 0).xy;
  int bit = 0, rank = index - int(own.y);
  for (int level = 4; level >= 0; level--) {
    bit += bitCount(own.x & (1u << uint(bit + (1 << level))) - 1u) <= rank ? 1 << level : 0;
  }
  return ivec2(32 * word.x + bit, word.y);
}

// The texel that an item gets, or -1 if its path has ended.
ivec2 destination_of(ivec2 texel) {
  uvec2 own = texelFetch(survivors, ivec2(texel.x >> 5, texel.y), 0).xy;
  uint bit = 1u << uint(texel.x & 31);
  int index = int(texelFetch(row_starts, ivec2(0, texel.y), 0).x + own.y) + bitCount(own.x & bit - 1u);
  int width = list_size().x;
  int row = int((float(index) + 0.5) / float(width));
  return (own.x & bit) != 0u ? ivec2(index - row * width, row) : ivec2(-1);
}
