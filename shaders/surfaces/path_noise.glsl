// For each block of pixels: how noisy the light of the first paths looks on a screen.
#include "common/math.glsl"

uniform sampler2D light;       // of a list, with the paths' weight in alpha
uniform sampler2D weight_sum;  // as in path_guides.glsl, of the last paths
uniform sampler2D film_light, fog_light;
uniform vec2 scales;  // that take the weights, and the film so far, to those of the whole pixel

out vec4 moments;

void main() {
  const int BLOCK = 8;
  ivec2 size = textureSize(weight_sum, 0);
  vec4 sum = vec4(0);
  vec2 gloss = vec2(0, 1e-30);
  for (int index = 0; index < BLOCK * BLOCK; index++) {
    ivec2 pixel = min(ivec2(gl_FragCoord.xy) * BLOCK + ivec2(index & 7, index >> 3), size - 1);
    vec4 found = texelFetch(light, pixel, 0), weight = texelFetch(weight_sum, pixel, 0);
    float own = mean(finite(found.rgb)) * scales.x * weight.a / max(found.a, 1e-30);
    float others = mean(texelFetch(film_light, pixel, 0).rgb);
#ifdef PASSES
    others += mean(texelFetch(fog_light, pixel, 0).rgb);
#endif
    sum += vec4(own, own * own, scales.y * others, 1);
    gloss += weight.ra;
  }
  // The variance, the brightness, and the glossy share.
  sum /= sum.w;
  moments = vec4(max(sum.y - sum.x * sum.x, 0.0), max(sum.x + sum.z, 0.0), gloss.x / gloss.y, 0);
}
