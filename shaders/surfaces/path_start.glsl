// Offers a G-buffer's surfaces as the first vertices of a list of paths. Each path keeps one of all that it is offered,
// by their weights.
#include "common/sobol.glsl"
#include "resources/rays/path_state.glsl"
#include "surfaces/pixel_bsdf.glsl"

uniform sampler2D weight_sum;  // so far, this G-buffer included
uniform uint seed;
uniform ivec2 first_pixel;
uniform float sample_count;

layout(location = 0) out uvec4 hit;
layout(location = 1) out vec4 origin;      // and how far off the hit may be
layout(location = 2) out uvec4 direction;  // and the pixel's width there
layout(location = 3) out vec4 throughput;
layout(location = 4) out vec4 start_diffuse_roughness;
layout(location = 5) out vec4 start_specular_f90;
layout(location = 6) out vec4 start_normal;
layout(location = 7) out vec4 start_layers;

void main() {
  // Of a pixel and of the coordinates: more than a position from a depth may be off.
  const float LIFT = 0.02, ROUNDING = 1e-5;
  int rows = textureSize(geometry, 0).y, copy = int(gl_FragCoord.y / float(rows));
  ivec2 pixel = ivec2(gl_FragCoord.xy) - ivec2(0, copy * rows);
  vec4 shape = texelFetch(geometry, pixel, 0);
  vec3 weight = texelFetch(weights, pixel, 0).rgb;
  float own = mean(weight * finite(total_of(albedos_of(pixel_bsdf(pixel, shape)))));
  float total = texelFetch(weight_sum, pixel, 0).a;
  float random = fract(sobol_pair(morton_code(first_pixel + pixel), seed).x + float(copy) * GOLDEN);
  if (shape.x <= 0.0 || !(own > 0.999 * random * total)) discard;

  Ray ray = ray_through(vec2(pixel) + 0.5);
  float width = pixel_width(shape.x), distance = shape.x * length(ray.direction);
  start_diffuse_roughness = texelFetch(diffuse_roughness, pixel, 0);
  start_specular_f90 = texelFetch(specular_f90, pixel, 0);
  start_normal = texelFetch(shading_normal, pixel, 0);
#ifdef LAYERED
  start_layers = texelFetch(layers, pixel, 0);
#else
  start_layers = vec4(0);
#endif
  hit = packed_hit(Hit(distance, 0u, shape.yzw, int(start_normal.w), false, false));
  origin = vec4(ray.origin, LIFT * width + ROUNDING * (dot(abs(point_on(ray, shape.x)), vec3(1)) + distance));
  direction = floatBitsToUint(vec4(normalize(ray.direction), width));
  throughput = vec4(weight / own, own * sample_count);
}
