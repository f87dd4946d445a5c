// Adds a G-buffer to the denoiser's guides, and to the weight of the paths that may start from it.
#include "surfaces/pixel_bsdf.glsl"

// In alpha the mean albedo behind its fog, and in red the glossy part of that.
layout(location = 0) out vec4 weight_sum;
// Behind its fog, but for what sharp surfaces show. Alpha is the depth times the weight.
layout(location = 1) out vec4 albedo_sum;
layout(location = 2) out vec4 normal_sum;  // and the weight
#ifdef PASSES
layout(location = 3) out vec4 fogged_sum;    // all of it, and the weight of the shadow catchers
layout(location = 4) out vec4 unfogged_sum;  // the albedo alone, and how much of the pixel is a catcher
#endif

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 shape = texelFetch(geometry, pixel, 0), weight = texelFetch(weights, pixel, 0);
  if (shape.x <= 0.0) discard;
  Bsdf bsdf = pixel_bsdf(pixel, shape);
  Albedos albedos = albedos_of(bsdf);
  vec3 albedo = finite(total_of(albedos)), fogged = weight.rgb * albedo;
  float shown = float(!is_sharp(bsdf, albedos));
  float gloss = dot(vec3(mean(albedos.specular), mean(albedos.coat), mean(albedos.refracted)), 1.0 - sqrt(bsdf.alphas));
  weight_sum = vec4(finite(gloss) * mean(weight.rgb), 0, 0, mean(fogged));
  albedo_sum = vec4(shown * fogged, mean(fogged) * shape.x);
  normal_sum = mean(fogged) * vec4(shown * bsdf.normal, 1);
#ifdef PASSES
  fogged_sum = vec4(fogged, mean(fogged) * texelFetch(radiance, pixel, 0).a);
  unfogged_sum = weight.a * vec4(albedo, texelFetch(radiance, pixel, 0).a);
#endif
}
