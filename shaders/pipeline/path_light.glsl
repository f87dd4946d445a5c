// Adds the light of paths to one of the film's sums.
#include "common/math.glsl"

uniform sampler2D light;            // denoised
uniform sampler2D part, whole;      // with PART, its share is that of the one in the other
uniform sampler2D albedo;           // whose alpha is 0 where no path started
uniform sampler2D fogged_sum, unfogged_sum;  // of surfaces/path_guides.glsl
uniform int term;

const int PLAIN = 0, UNFOGGED = 1, OFF_CATCHERS = 2, ON_CATCHERS = 3, CATCHER_LIGHT = 4;

out vec4 added;

void main() {
  const float FAINT = 1e-12;
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  added = vec4(finite(texelFetch(light, pixel, 0).rgb) * float(texelFetch(albedo, pixel, 0).a > 0.0), 0);
#ifdef PART
  added.rgb = finite(texelFetch(part, pixel, 0).rgb * (added.rgb + FAINT) /
                     (abs(texelFetch(whole, pixel, 0).rgb) + FAINT));
#endif
#ifdef PASSES
  vec4 fogged = texelFetch(fogged_sum, pixel, 0), unfogged = texelFetch(unfogged_sum, pixel, 0);
  float caught = saturate(fogged.a / max(mean(fogged.rgb), 1e-30));
  vec3 per_albedo = 1.0 / max(fogged.rgb, 1e-6 * mean(unfogged.rgb) + 1e-30);
  added.rgb *= term == UNFOGGED ? unfogged.rgb * per_albedo : term == CATCHER_LIGHT ? unfogged.a * per_albedo
             : vec3(term == OFF_CATCHERS ? 1.0 - caught : term == ON_CATCHERS ? caught : 1.0);
#endif
}
