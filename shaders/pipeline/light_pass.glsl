// Adds one G-buffer of one sample to the sum of one pass, which a define chooses.
#include "surfaces/pixel_bsdf.glsl"
#include "surfaces/receiver.glsl"

uniform sampler2D light;
uniform vec4 mist;  // where it starts, one over its depth, its exponent, and the camera's depth shift

out vec4 sum;

Albedos albedos_at(ivec2 pixel) { return albedos_of(pixel_bsdf(pixel, texelFetch(geometry, pixel, 0))); }

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 weight = texelFetch(weights, pixel, 0), surface = texelFetch(radiance, pixel, 0);
  vec4 openings = texelFetch(transparency_holdout, pixel, 0);
  float depth = texelFetch(geometry, pixel, 0).x, hit = float(depth > 0.0), catcher = hit * surface.a;
  vec3 cover = hit * max(1.0 - openings.rgb - openings.a, 0.0);
  sum = vec4(0);
#if defined(LIGHT)
  sum.rgb = weight.rgb * (hit - catcher) * texelFetch(light, pixel, 0).rgb;
#elif defined(ENVIRONMENT)
  sum.rgb = weight.rgb * (1.0 - hit) * texelFetch(light, pixel, 0).rgb;
#elif defined(DIFFUSE_COLOR)
  sum.rgb = weight.rgb * (albedos_at(pixel).diffuse + albedos_at(pixel).translucent);
#elif defined(GLOSSY_COLOR)
  sum.rgb = weight.rgb * finite(albedos_at(pixel).specular + albedos_at(pixel).coat);
#elif defined(TRANSMISSION_COLOR)
  sum.rgb = weight.rgb * finite(albedos_at(pixel).refracted);
#elif defined(MIST)
  float away = depth * length(ray_through(gl_FragCoord.xy).direction) - mist.w;
  sum.r = mean(weight.rgb * cover) * (1.0 - pow(clamp((away - mist.x) * mist.y, 1e-30, 1.0), mist.z));
#elif defined(CATCHER_SEEN)
  sum = catcher * vec4(weight.rgb * surface.rgb, mean(weight.rgb * cover));
#elif defined(CATCHER_LIGHT)
  // Without its colour, a catcher that is partly hidden within a pixel compares with all of it.
  read_receiver(gl_FragCoord.xy);
  sum = catcher * weight.a * mean(cover) * vec4(surface.rgb / reflectance(), 1);
#elif defined(CATCHER_BACKDROP)
  sum.rgb = catcher * weight.rgb * cover * texelFetch(light, pixel, 0).rgb;
#endif
}
