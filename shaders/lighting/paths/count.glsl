// The three steps that make the textures of compaction.glsl: the words' BITS, their sums within ROWS, and the rows'
// starts.
#include "resources/rays/list.glsl"

uniform sampler2D path_throughputs;
uniform usampler2D survivors;

out uvec4 counted;

void main() {
  ivec2 word = ivec2(gl_FragCoord.xy);
  int width = int(texelFetch(row_starts, ivec2(0), 0).y);
  counted = uvec4(0);
#if defined(BITS)
  int count = min(min(width, list_length() - word.y * width) - 32 * word.x, 32);
  for (int bit = 0; bit < count; bit++) {
    counted.x |= texelFetch(path_throughputs, ivec2(32 * word.x + bit, word.y), 0).a > 0.0 ? 1u << uint(bit) : 0u;
  }
#elif defined(ROWS)
  counted.x = texelFetch(survivors, word, 0).x;
  for (int x = word.y * width < list_length() ? 0 : word.x; x < word.x; x++) {
    counted.y += uint(bitCount(texelFetch(survivors, ivec2(x, word.y), 0).x));
  }
#else
  for (int y = 0; y < word.y && y * width < list_length(); y++) {
    uvec2 last = texelFetch(survivors, ivec2(textureSize(survivors, 0).x - 1, y), 0).xy;
    counted.x += last.y + uint(bitCount(last.x));
  }
  counted.y = uint(width);
#endif
}
