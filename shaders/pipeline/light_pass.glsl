// Adds one G-buffer of one sample to the sum of one pass, which a define chooses.
#include "surfaces/receiver.glsl"

uniform sampler2D weights;  // from accumulate.glsl: with the fog's transmittance, and in alpha without
uniform sampler2D light;
uniform vec4 mist;  // where it starts, one over its depth, its exponent, and the camera's depth shift

out vec4 sum;

vec3 glossy_albedo() {
  read_receiver(gl_FragCoord.xy);
  float cos_view = saturate(dot(receiver.normal, receiver.to_viewer));
  return finite(specular_albedo(receiver.specular, receiver.f90, receiver.roughness, cos_view));
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 weight = texelFetch(weights, pixel, 0), surface = texelFetch(radiance, pixel, 0);
  vec4 openings = texelFetch(transparency_holdout, pixel, 0);
  float depth = texelFetch(geometry, pixel, 0).x, hit = float(depth > 0.0), catcher = hit * surface.a;
  vec3 cover = hit * max(1.0 - openings.rgb - openings.a, 0.0);
  sum = vec4(0);
#if defined(PLAIN)
  sum.rgb = texelFetch(light, pixel, 0).rgb;
#elif defined(LIGHT)
  sum.rgb = weight.rgb * (hit - catcher) * texelFetch(light, pixel, 0).rgb;
#elif defined(ENVIRONMENT)
  sum.rgb = weight.rgb * (1.0 - hit) * texelFetch(light, pixel, 0).rgb;
#elif defined(DIFFUSE_COLOR)
  sum.rgb = weight.rgb * texelFetch(diffuse_roughness, pixel, 0).rgb;
#ifdef TRANSLUCENT
  sum.rgb += weight.rgb * texelFetch(translucency, pixel, 0).rgb;
#endif
#elif defined(GLOSSY_COLOR)
  sum.rgb = weight.rgb * glossy_albedo();
#elif defined(TRANSMISSION_COLOR)
  // What refraction took of the transparency, less Fresnel's share, as in surfaces/refracted.glsl.
  vec3 bent = max(texelFetch(light, pixel, 0).rgb - openings.rgb, 0.0);
  float reflected = mean(glossy_albedo());
  sum.rgb = weight.rgb * bent * saturate(1.0 - reflected / max(receiver.f90, 1e-6));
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
