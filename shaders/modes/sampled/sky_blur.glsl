// One round of blurring the sky's visibility within each slice, as surfaces/sky_blur.glsl does on surfaces.
#include "resources/camera.glsl"
#include "common/math.glsl"

uniform sampler2D unblurred, blocker_sum, place_depth;
uniform vec2 block_count;
uniform float block, reach;

out vec4 open;

void main() {
  ivec2 texel = ivec2(gl_FragCoord.xy);
  vec4 blockers = texelFetch(blocker_sum, texel, 0);
  float radius =
      reach * blockers.x / max(blockers.y, 1e-30) / (block * pixel_width(texelFetch(place_depth, texel, 0).w) + 1e-20);
  radius = min(radius, reach * block_count.x);
  vec2 first = vec2(0, floor(gl_FragCoord.y / block_count.y) * block_count.y);
  open = texelFetch(unblurred, texel, 0);
  for (int tap = 0; tap < 6; tap++) {
    vec2 other = gl_FragCoord.xy + heading(float(tap) * PI / 3.0 + reach * 100.0) * radius;
    open += textureLod(unblurred,
                       clamp(other, first + 0.5, first + block_count - 0.5) / vec2(textureSize(unblurred, 0)), 0.0);
  }
  open /= 7.0;
}
