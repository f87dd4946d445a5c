// Draws a whole view into one tile of an atlas. `tile` is a scale and an offset in the atlas's clip space,
// and `shown` the part of the view (left, bottom, right, top, in -1..1) that the tile holds.
out float gl_ClipDistance[4];

void place_in_tile(vec4 clip, vec4 tile, vec4 shown) {
  gl_ClipDistance[0] = clip.x - shown.x * clip.w;
  gl_ClipDistance[1] = clip.y - shown.y * clip.w;
  gl_ClipDistance[2] = shown.z * clip.w - clip.x;
  gl_ClipDistance[3] = shown.w * clip.w - clip.y;
  gl_Position = vec4(clip.xy * tile.xy + tile.zw * clip.w, clip.zw);
}
