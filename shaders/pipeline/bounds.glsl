// For each pixel of a coarse picture, the range of colours around it and the nearest depth there.
uniform sampler2D coarse, coarse_depth;

layout(location = 0) out vec4 lowest;
layout(location = 1) out vec4 highest;
layout(location = 2) out vec4 nearest;

void main() {
  ivec2 centre = ivec2(gl_FragCoord.xy), last = textureSize(coarse, 0) - 1;
  lowest = highest = texelFetch(coarse, centre, 0);
  float depth = texelFetch(coarse_depth, centre, 0).x;
  for (int y = -1; y <= 1; y++) {
    for (int x = -1; x <= 1; x++) {
      ivec2 pixel = clamp(centre + ivec2(x, y), ivec2(0), last);
      vec4 color = texelFetch(coarse, pixel, 0);
      lowest = min(lowest, color);
      highest = max(highest, color);
      depth = min(depth, texelFetch(coarse_depth, pixel, 0).x);  // so that a silhouette moves with its object
    }
  }
  nearest = vec4(depth);
}
