// Wavelet shrinkage over edge-avoiding a-trous levels (Dammertz et al. 2010). The FIRST level is the paths' mean, each
// later one a BLUR of the last, and then a level's detail is put back where it stands out of its noise. The difference
// between two halves of the paths is noise alone, and goes through the same blurs.
#include "modes/sampled/dense_share.glsl"
#include "resources/camera.glsl"

uniform sampler2D fog_guides;  // as in scattering_plan.glsl
uniform sampler2D finer, finer_noise;  // the light with its weight
uniform sampler2D blurred, blurred_noise, denoised;  // the next level, and that with its own details shrunk
uniform int stride;
uniform float shrinkage;

layout(location = 0) out vec4 light;
layout(location = 1) out vec4 noise;

// Whether two columns see the same fog. One that sees none takes any light, for the wisps that the paths' voxels lack.
float likeness(vec4 own, vec4 other) {
  const float SLOPE = 2.0, THICKNESSES = 0.35;
  float slack = (THICKNESSES * min(own.z, other.z) + SLOPE * float(stride)) * pixel_width(own.y);
  return own.x > 0.0 ? exp(-square(min(abs(own.y - other.y) / (slack + 1e-20), 6.0))) : 1.0;
}

ivec2 mirrored(ivec2 texel) {
  ivec2 last = textureSize(finer, 0) - 1;
  return max(last - abs(last - abs(texel)), 0);
}

void main() {
  ivec2 column = ivec2(gl_FragCoord.xy);
  vec4 own = texelFetch(fog_guides, column, 0), here = texelFetch(finer, column, 0);
#if defined(FIRST)
  const float UNSEEN = 0.01;  // the share of fog that a column's paths have met, and its guide has not
  vec2 halves = texelFetch(finer_noise, column, 0).xy;
  light = vec4(here.rgb / max(here.a, 1e-9), (own.x + UNSEEN * here.a / (here.a + 1.0)) * min(here.a, 1.0));
  // One path alone tells nothing of its noise, so that is taken to be all of its light.
  noise = vec4((halves.x - halves.y * mean(light.rgb) * saturate(here.a - 1.0)) / max(here.a, 1e-9));
#elif defined(BLUR)
  light = noise = vec4(0);
  for (int tap = 0; tap < 9; tap++) {
    ivec2 offset = ivec2(tap % 3, tap / 3) - 1, texel = mirrored(column + offset * stride);
    vec4 other = texelFetch(finer, texel, 0);
    float weight = other.a * likeness(own, texelFetch(fog_guides, texel, 0));
    weight *= (offset.x == 0 ? 0.5 : 0.25) * (offset.y == 0 ? 0.5 : 0.25);
    light += weight * vec4(other.rgb, 1);
    noise += weight * texelFetch(finer_noise, texel, 0).x;
  }
  light.rgb /= max(light.a, 1e-30);
  noise /= max(light.a, 1e-30);
#else
  const float THRESHOLD = 1.2;  // times the noise: one lucky path is just as strong as its own
  const float SPECKS = 1.6;     // more at the finest level, where a large picture would show what is left
  const float OUTLIER = 2.5;    // times the detail around it
  vec3 powers = vec3(0);        // of the noise and of the detail, and their weight
  float strongest = 0.0;
  for (int tap = 0; tap < 25; tap++) {
    ivec2 texel = mirrored(column + (ivec2(tap % 5, tap / 5) - 2) * stride);
    vec4 other = texelFetch(finer, texel, 0);
    vec3 detail = vec3(texelFetch(finer_noise, texel, 0).x - texelFetch(blurred_noise, texel, 0).x,
                       mean(other.rgb - texelFetch(blurred, texel, 0).rgb), 1);
    powers += other.a * detail * detail;
    strongest = max(strongest, other.a * detail.y * detail.y);
  }
  vec3 detail = here.rgb - texelFetch(blurred, column, 0).rgb;
  float threshold = shrinkage * (THRESHOLD + SPECKS / float(stride * stride));
  float kept = here.a > 0.0 ? saturate(1.0 - threshold * powers.x / max(powers.y, 1e-35)) : 0.0;
  // A few paths may agree by chance. So no column counts alone, and smooth fog keeps no fine detail at all.
  kept *= saturate(OUTLIER * sqrt(max(powers.y - strongest, 0.0) / (powers.z + 1e-35)) / (abs(mean(detail)) + 1e-30));
  kept *= 1.0 - smoothstep(0.7 * SHARP, 2.0 * SHARP, own.z / float(stride));
  light = texelFetch(denoised, column, 0);
  light.rgb = max(light.rgb + kept * detail, 0.0);
#endif
}
