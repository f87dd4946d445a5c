// Wavelet shrinkage over edge-avoiding a-trous levels (Dammertz et al. 2010). The FIRST level is the paths' mean, each
// later one a BLUR of the last, and then a level's detail is put back where it stands out of its noise.
#include "common/math.glsl"
#include "modes/sampled/scattering_guide.glsl"
#include "resources/camera.glsl"

uniform sampler2D fog_guides;
uniform sampler2D finer, finer_variances;  // the light with its weight, and the variance of its brightness
uniform sampler2D blurred, denoised;       // the next level, before and after its own details are shrunk
uniform int stride;

layout(location = 0) out vec4 light;
layout(location = 1) out vec4 variance;

// Whether two columns see the same fog. One that sees none takes any light, for the wisps that the paths' voxels lack.
float likeness(vec4 own, vec4 other) {
  const float SLOPE = 2.0, THICKNESSES = 0.35;
  float slack = (THICKNESSES * min(own.z, other.z) + SLOPE * float(stride)) * pixel_width(own.y);
  return own.x > 0.0 ? exp(-square(min(abs(own.y - other.y) / (slack + 1e-20), 9.0))) : 1.0;
}

void main() {
  ivec2 column = ivec2(gl_FragCoord.xy), last = textureSize(finer, 0) - 1;
  vec4 own = texelFetch(fog_guides, column, 0);
#ifdef FIRST
  vec4 sum = texelFetch(finer, column, 0);
  vec3 average = sum.rgb / max(sum.a, 1e-9);
  float spread = texelFetch(finer_variances, column, 0).x - sum.a * square(mean(average));
  const float UNSEEN = 0.01;  // the share of fog that a column's paths have met, and its guide has not
  light = vec4(average, (own.x + UNSEEN * sum.a / (sum.a + 1.0)) * min(sum.a, 1.0));
  // A few paths may agree by chance, so one more is taken to be off by the whole mean.
  variance = vec4((max(spread, 0.0) + square(mean(average))) / square(max(sum.a, 1.0)));
#else
  vec4 sum = vec4(0);
  vec2 noise_detail = vec2(0);
  float squared_weights = 0.0;
  for (int tap = 0; tap < 9; tap++) {
    ivec2 offset = ivec2(tap % 3, tap / 3) - 1, texel = last - abs(last - abs(column + offset * stride));
    texel = clamp(texel, ivec2(0), last);
    vec4 other = texelFetch(finer, texel, 0);
    float weight = other.a * likeness(own, texelFetch(fog_guides, texel, 0));
#ifdef BLUR
    weight *= (offset.x == 0 ? 0.5 : 0.25) * (offset.y == 0 ? 0.5 : 0.25);
    squared_weights += weight * weight;
#else
    noise_detail.y += weight * square(mean(other.rgb - texelFetch(blurred, texel, 0).rgb));
#endif
    sum += weight * vec4(other.rgb, 1);
    noise_detail.x += weight * texelFetch(finer_variances, texel, 0).x;
  }
#ifdef BLUR
  const float CORRELATED = 1.9;  // how much more variance a blur leaves of noise that was blurred before
  float left = squared_weights > 1e-30 ? squared_weights / square(sum.a) * (stride == 1 ? 1.0 : CORRELATED) : 1.0;
  light = vec4(sum.rgb / max(sum.a, 1e-30), sum.a);
  variance = vec4(noise_detail.x / max(sum.a, 1e-30) * min(left, 1.0));
#else
  // The share of a level's variance that goes into its detail, and more at the finest, where noise shows as specks.
  float threshold = stride == 1 ? 1.2 : 0.6;
  // One lucky path stands out of its own variance, so strong noise and smooth fog ask for more.
  const float MOST_THRESHOLD = 4.0, SURE = 0.1, UNSURE = 0.3;
  float doubt = smoothstep(SURE, UNSURE, sqrt(noise_detail.x * sum.a) / (mean(sum.rgb) + 1e-30));
  threshold = mix(threshold, MOST_THRESHOLD, max(doubt, smoothstep(SHARP, 2.0 * SHARP, own.z / float(stride))));
  vec4 here = texelFetch(finer, column, 0);
  float kept = here.a > 0.0 ? saturate(1.0 - threshold * noise_detail.x / max(noise_detail.y, 1e-35)) : 0.0;
  vec4 coarse = texelFetch(blurred, column, 0);
  vec4 base = texelFetch(denoised, column, 0);
  light = vec4(max(base.rgb + kept * (here.rgb - coarse.rgb), 0.0), base.a);
#endif
#endif
}
