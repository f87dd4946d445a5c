// Wavelet shrinkage over edge-avoiding a-trous levels (Dammertz et al. 2010). The FIRST level is the paths' mean, each
// later one a BLUR of the last, and then a level's detail is put back where it stands out of its noise.
#include "common/math.glsl"
#include "resources/camera.glsl"

uniform sampler2D fog_guides;              // as in scattering_plan.glsl
uniform sampler2D finer, finer_variances;  // the light with its weight, and the variance of its brightness
uniform sampler2D blurred, denoised;       // the next level, before and after its own details are shrunk
uniform int stride;

layout(location = 0) out vec4 light;
layout(location = 1) out vec4 variance;

// Whether two columns see the same fog. One that sees none takes any light, for the wisps that the paths' voxels lack.
float likeness(vec4 own, vec4 other) {
  const float SLOPE = 2.0, SPREADS = 0.7;
  float slack = SPREADS * min(own.z, other.z) + SLOPE * float(stride) * pixel_width(own.y);
  return own.x > 0.0 ? exp(-square(min(abs(own.y - other.y) / (slack + 1e-20), 9.0))) : 1.0;
}

void main() {
  ivec2 column = ivec2(gl_FragCoord.xy), last = textureSize(finer, 0) - 1;
  vec4 own = texelFetch(fog_guides, column, 0);
#ifdef FIRST
  vec4 sum = texelFetch(finer, column, 0);
  vec3 average = sum.rgb / max(sum.a, 1.0);
  float spread = texelFetch(finer_variances, column, 0).x - sum.a * square(mean(average));
  light = vec4(average, own.x * float(sum.a > 0.0));
  variance = vec4(sum.a > 1.0 ? max(spread, 0.0) / (sum.a * (sum.a - 1.0)) : square(mean(average)));
#else
  vec4 sum = vec4(0);
  vec2 noise_detail = vec2(0);
  for (int tap = 0; tap < 9; tap++) {
    ivec2 offset = ivec2(tap % 3, tap / 3) - 1, texel = last - abs(last - abs(column + offset * stride));
    texel = clamp(texel, ivec2(0), last);
    vec4 other = texelFetch(finer, texel, 0);
    float weight = other.a * likeness(own, texelFetch(fog_guides, texel, 0));
#ifdef BLUR
    weight *= (offset.x == 0 ? 0.5 : 0.25) * (offset.y == 0 ? 0.5 : 0.25);
#else
    noise_detail.y += weight * square(mean(other.rgb - texelFetch(blurred, texel, 0).rgb));
#endif
    sum += weight * vec4(other.rgb, 1);
    noise_detail.x += weight * texelFetch(finer_variances, texel, 0).x;
  }
#ifdef BLUR
  // The variance that a blur leaves of white noise, and of noise that was blurred before.
  const float OF_WHITE = 0.14, OF_BLURRED = 0.27;
  light = vec4(sum.rgb / max(sum.a, 1e-30), sum.a);
  variance = vec4(noise_detail.x / max(sum.a, 1e-30) * (stride == 1 ? OF_WHITE : OF_BLURRED));
#else
  // The share of a level's variance that goes into its detail, and more at the finest, where noise shows as specks.
  float threshold = stride == 1 ? 1.2 : 0.6;
  vec4 here = texelFetch(finer, column, 0);
  float kept = here.a > 0.0 ? saturate(1.0 - threshold * noise_detail.x / max(noise_detail.y, 1e-35)) : 0.0;
  vec4 coarse = texelFetch(blurred, column, 0);
  vec3 base = texelFetch(denoised, column, 0).rgb;
  light = vec4(coarse.a > 0.0 ? max(base + kept * (here.rgb - coarse.rgb), 0.0) : base, own.w);
#endif
#endif
}
