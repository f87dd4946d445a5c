// From the sums of surfaces/sky_visibility.glsl to a shading cache of the share of the sky's light that arrives.
#include "surfaces/block_pixel.glsl"

uniform sampler2D arriving_sum, open_sum, blocker_sum, unattenuated_sum;

layout(location = 0) out vec4 cached;
layout(location = 1) out vec4 cached_shape;  // the face's normal, and the depth
layout(location = 2) out vec4 cached_unattenuated;

void main() {
  ivec2 texel = ivec2(gl_FragCoord.xy);
  vec4 open = max(texelFetch(open_sum, texel, 0), 1e-20);
  cached = texelFetch(arriving_sum, texel, 0) / open;
  cached_shape = texelFetch(geometry, block_pixel(), 0).yzwx;
#ifdef UNATTENUATED
  cached_unattenuated = texelFetch(unattenuated_sum, texel, 0) / open;
#endif
}
