// Keeps a lit picture of the surfaces for surfaces/reuse.glsl, with their colour divided out.
#include "surfaces/receiver.glsl"

layout(location = 0) out vec4 cached;  // and its material_key
layout(location = 1) out vec4 cached_shape;  // the shading normal, and the depth
layout(location = 2) out vec4 cached_unattenuated;

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  read_receiver(gl_FragCoord.xy);
  cached = vec4(texelFetch(radiance, pixel, 0).rgb / reflectance(), material_key());
  cached_shape = vec4(receiver.normal, receiver.depth);
#ifdef UNATTENUATED
  cached_unattenuated = vec4(texelFetch(unattenuated_radiance, pixel, 0).rgb / reflectance(), 0);
#endif
}
