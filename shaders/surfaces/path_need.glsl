// For each block of pixels: how many paths it needs. Its neighbours count too, or a block whose first paths all missed
// a small light would stay dark.
#include "common/math.glsl"

uniform sampler2D moments;  // of path_noise.glsl
uniform float first_paths, noise_threshold;

out vec4 need;

void main() {
  const float DARKEST = 0.003;    // that a screen tells from black
  const float GLOSS_SHOWS = 6.0;  // times as much, since a denoiser cannot blur a reflection as far
  vec3 sum = vec3(0);
  for (int index = 0; index < 9; index++) {
    ivec2 side = ivec2(index % 3, index / 3) - 1;
    ivec2 block = clamp(ivec2(gl_FragCoord.xy) + side, ivec2(0), textureSize(moments, 0) - 1);
    vec3 own = texelFetch(moments, block, 0).rgb;
    sum += vec3(sqrt(own.x), own.yz) * float((2 - abs(side.x)) * (2 - abs(side.y))) / 16.0;
  }
  // The slope of a screen's curve: Reinhard's, and then a gamma of 2.
  float slope = 0.5 * inversesqrt(sum.y + DARKEST) / pow(1.0 + sum.y, 1.5);
  need = vec4(sum.x * sqrt(first_paths) * slope * mix(1.0, GLOSS_SHOWS, sum.z) / noise_threshold);
}
