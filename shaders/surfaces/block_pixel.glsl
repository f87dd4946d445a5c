#include "surfaces/planes.glsl"

uniform float block;

// The pixel that stands for this fragment's block of them: the middle one, unless only its corners hit anything.
ivec2 block_pixel() {
  ivec2 last = textureSize(geometry, 0) - 1, middle = min(ivec2(gl_FragCoord.xy * block), last), pixel = middle;
  for (int side = -1; side <= 1; side += 2) {
    pixel = texelFetch(geometry, pixel, 0).x > 0.0 ? pixel : clamp(middle + side * (int(block) / 2), ivec2(0), last);
  }
  return pixel;
}
