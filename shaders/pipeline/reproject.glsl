// Blends a coarse, jittered picture into the last one, which is reprojected and clamped to what is seen now
// (Karis 2014, "High-Quality Temporal Supersampling").
#include "resources/camera.glsl"

uniform sampler2D coarse, lowest, highest, nearest, history;
uniform vec2 jitter;  // in coarse pixels
uniform mat4 old_projection;

layout(location = 0) out vec4 color;

void main() {
  // The new picture's share: more where its sample falls on this pixel, and more with speed, because fog does not
  // move with the surface behind it.
  const float LEAST_SHARE = 0.1, MOST_SHARE = 0.8, EXTRA_SHARE = 0.5, SHARPNESS = 8.0;
  const float SHARE_PER_PIXEL_MOVED = 0.2;
  vec2 size = vec2(textureSize(coarse, 0));
  vec2 place = gl_FragCoord.xy / pixel_count * size - jitter;
  ivec2 cell = clamp(ivec2(place), ivec2(0), ivec2(size) - 1);
  color = textureLod(coarse, place / size, 0.0);

  float depth = min(texelFetch(nearest, cell, 0).x, depth_range.y);
  vec4 old = old_projection * vec4(point_on(ray_through(gl_FragCoord.xy), depth), 1);
  if (!(max(abs(old.x), abs(old.y)) < old.w)) return;  // it was out of view

  vec2 old_place = old.xy / old.w * 0.5 + 0.5;
  vec4 before = textureLod(history, old_place, 0.0);
  vec4 kept = clamp(before, texelFetch(lowest, cell, 0), texelFetch(highest, cell, 0));
  vec2 miss = place - vec2(cell) - 0.5;
  float moved = distance(old_place * size, place + jitter);
  float share = LEAST_SHARE + EXTRA_SHARE * exp(-SHARPNESS * dot(miss, miss)) + SHARE_PER_PIXEL_MOVED * moved;
  color = mix(kept, color, min(share, MOST_SHARE));
}
