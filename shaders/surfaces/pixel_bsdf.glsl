// The BSDF at a pixel of a G-buffer, and what its light counts for in the picture.
#include "common/bsdf.glsl"
#include "surfaces/planes.glsl"

uniform sampler2D weights;  // from pipeline/accumulate.glsl: with the fog's transmittance, and in alpha without

Bsdf pixel_bsdf(ivec2 pixel, vec4 shape) {
  vec4 rare = vec4(0);
#ifdef LAYERED
  rare = texelFetch(layers, pixel, 0);
#endif
  vec3 to_viewer = -normalize(ray_through(vec2(pixel) + 0.5).direction);
  vec3 normal = unit_or(texelFetch(shading_normal, pixel, 0).xyz, vec3(0, 0, 1));
  return make_bsdf(shape.yzw, normal, to_viewer, texelFetch(diffuse_roughness, pixel, 0),
                   texelFetch(specular_f90, pixel, 0), rare, false);
}
