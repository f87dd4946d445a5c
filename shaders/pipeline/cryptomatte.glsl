// Adds one G-buffer to each pixel's list of IDs and their coverage or, with SORT, puts the largest first.
// The list lies in BANDS pictures, one above the other, with two entries to a texel.
#include "common/math.glsl"

uniform sampler2D listed, labels, weights, transparency_holdout;
uniform int kind;  // which of the labels

#ifndef BANDS
#define BANDS 1
#endif

out vec4 entries;

void main() {
  int rows = textureSize(listed, 0).y / BANDS, band = int(gl_FragCoord.y) / rows;
  ivec2 pixel = ivec2(gl_FragCoord.xy) - ivec2(0, band * rows);
  vec2 list[2 * BANDS];
  for (int index = 0; index < BANDS; index++) {
    vec4 two = texelFetch(listed, pixel + ivec2(0, index * rows), 0);
    list[2 * index] = two.xy;
    list[2 * index + 1] = two.zw;
  }
#ifdef SORT
  entries = vec4(0);
  for (int own = 0; own < 2 * BANDS; own++) {
    int rank = 0;
    for (int other = 0; other < 2 * BANDS; other++) {
      rank += int(list[other].y > list[own].y || (list[other].y == list[own].y && other < own));
    }
    entries.xy = rank == 2 * band ? list[own] : entries.xy;
    entries.zw = rank == 2 * band + 1 ? list[own] : entries.zw;
  }
#else
  // As in Cycles, a surface counts by what it stops of the light that gets to it, unless it is wholly a holdout.
  const float ROUNDING = 2e-3;  // of half floats
  vec4 openings = texelFetch(transparency_holdout, pixel, 0);
  float opacity = 1.0 - mean(openings.rgb);
  opacity *= float(openings.a < opacity - ROUNDING);
  vec2 added = vec2(texelFetch(labels, pixel, 0)[kind], mean(texelFetch(weights, pixel, 0).rgb) * opacity);
  // It joins its own entry, or else takes the place of the smallest.
  int place = -1;
  float least = added.x == 0.0 ? 0.0 : added.y, before = 0.0;
  for (int index = 0; index < 2 * BANDS; index++) {
    bool is_own = added.x != 0.0 && list[index].x == added.x, is_least = list[index].y < least;
    place = is_own || is_least ? index : place;
    before = is_own ? list[index].y : before;
    least = is_own ? 0.0 : min(least, list[index].y);
  }
  added.y += before;
  entries = texelFetch(listed, ivec2(gl_FragCoord.xy), 0);
  entries.xy = place == 2 * band ? added : entries.xy;
  entries.zw = place == 2 * band + 1 ? added : entries.zw;
#endif
}
