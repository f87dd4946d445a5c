// What a peel lets through, to multiply the throughput by.
#include "surfaces/planes.glsl"

out vec4 transparency;

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  transparency = texelFetch(geometry, pixel, 0).x > 0.0 ? texelFetch(transparency_holdout, pixel, 0) : vec4(1);
}
