// Open Image Denoise gains or loses light around thin bright things. This scales it back toward the paths' own mean over
// a few blocks, as far as that mean is surer than the denoiser. SUMS makes the blocks.
#include "common/math.glsl"

uniform sampler2D noisy, denoised;
uniform sampler2D blocks;  // the sums of the two, and of their squared difference

out vec4 result;

const int BLOCK = 16;

void main() {
  ivec2 here = ivec2(gl_FragCoord.xy);
  result = vec4(0);
#if defined(SUMS)
  for (int index = 0; index < BLOCK * BLOCK; index++) {
    ivec2 pixel = min(here * BLOCK + ivec2(index % BLOCK, index / BLOCK), textureSize(noisy, 0) - 1);
    vec2 both = vec2(mean(texelFetch(noisy, pixel, 0).rgb), mean(finite(texelFetch(denoised, pixel, 0).rgb)));
    result.xyz += vec3(both, square(both.x - both.y));
  }
#elif defined(GAINS)
  const float USUAL_BIAS = 0.06;
  vec3 sums = vec3(0);
  for (int index = 0; index < 9; index++) {
    ivec2 block = here + ivec2(index % 3, index / 3) - 1, kept = clamp(block, ivec2(0), textureSize(blocks, 0) - 1);
    sums += texelFetch(blocks, kept, 0).xyz * float(block == kept);
  }
  float trust = square(USUAL_BIAS * sums.y) / (square(USUAL_BIAS * sums.y) + sums.z + 1e-30);
  result.x = mix(1.0, clamp(sums.x / max(sums.y, 1e-30), 0.5, 2.0), finite(trust));
#else
  float gain = textureLod(blocks, gl_FragCoord.xy / vec2(BLOCK * textureSize(blocks, 0)), 0.0).x;
  result.rgb = gain * texelFetch(denoised, here, 0).rgb;
#endif
}
