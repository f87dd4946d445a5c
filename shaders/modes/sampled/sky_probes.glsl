// For each block of columns in a slice, the point that stands for it in the sky's light: in the fullest froxel.
#include "resources/camera.glsl"
#include "common/math.glsl"
#include "resources/media/froxels.glsl"

uniform vec2 block_count;
uniform float block;

layout(location = 0) out vec4 place_depth;  // the depth is 0 where the block holds no fog
layout(location = 1) out vec4 view_g;

void main() {
  const float CENTRING = 0.9;  // how much a froxel near the middle of the block is preferred
  ivec2 texel = ivec2(gl_FragCoord.xy), size = ivec2(pixel_count);
  int side = int(block), slice = texel.y / int(block_count.y);
  ivec2 first = ivec2(texel.x, texel.y - slice * int(block_count.y)) * side;
  vec4 chosen = vec4(0);
  vec2 chosen_pixel = vec2(0);
  float best = 0.0;
  for (int index = 0; index < side * side; index++) {
    ivec2 within = ivec2(index % side, index / side), column = min(first + within, size - 1);
    vec4 span = texelFetch(light_spans, column + ivec2(0, slice * size.y), 0);
    float off_centre = length(vec2(within) + 0.5 - block / 2.0) / block;
    float score = (span.y - span.x + 1e-6 * span.y) * (1.0 - CENTRING * off_centre) * float(span.w > 0.0);
    chosen = score > best ? span : chosen;
    chosen_pixel = score > best ? vec2(column) + 0.5 : chosen_pixel;
    best = max(best, score);
  }
  Ray ray = ray_through(chosen_pixel);
  // In dense fog, before the centre of what is seen: the sky's light falls steepest at first.
  float depth = mix(chosen.x, chosen.y, mix(0.5, 1.0 / 3.0, saturate(chosen.w / 2.0)) * crowded_share(chosen.w));
  place_depth = vec4(point_on(ray, depth), depth);
  view_g = vec4(normalize(ray.direction), chosen.z);
  gl_FragDepth = best > 0.0 ? 0.0 : 1.0;
}
