// A column's skin is where it first meets thick fog. Its texel holds the depths at which that begins, ends and has
// turned opaque, and the shortest free path that it is lit with. All are ENDLESS where there is none.
#include "resources/media/splat.glsl"

#ifdef SKINS
vec4 this_skin() { return texelFetch(columns, ivec2(column_pixel()), 0); }

#ifdef SPREAD_OVER_SKIN
// All slices but the first are spent between the skin's front and where no light is left.
vec2 fog_span(vec4 column) {
  vec4 skin = this_skin();
  float front = skin.x < column.x ? skin.x : sampled_range.x, back = min(skin.z, column.x);
  vec2 span = mix(vec2(front), vec2(back), (splat_slice + vec2(-1, 0)) / (slice_count - 1.0));
  return splat_slice > 0.0 ? span : vec2(sampled_range.x, front);
}
#else
// The stretch whose fog this froxel holds. The boundaries around a skin close in on it, so that it shares no
// froxel with thinner fog, which is lit quite differently.
vec2 fog_span(vec4 column) {
  vec4 skin = this_skin();
  vec2 span = slice_span(column);
  float scale = 1.0;
#ifdef JITTERED
  scale = column.z / slice_count;
#endif
  float holder = floor(slice_at(skin.x) / max(scale, 1e-9));
  float end = slice_depth((holder + 1.0) * scale), next_end = slice_depth((holder + 2.0) * scale);
  if (skin.x < column.x) {
    if (holder > 0.0 && splat_slice == holder) span.x = skin.x;
    if (splat_slice == holder - 1.0) span.y = skin.x;
    bool fits = skin.y < next_end && max(skin.y, end) < column.x * 0.9999;
    if (fits && splat_slice == holder) span.y = skin.y;
    if (fits && splat_slice == holder + 1.0) span.x = skin.y;
  }
  return min(span, skin.z);
}
#endif
#else
vec2 fog_span(vec4 column) { return slice_span(column); }
#endif
