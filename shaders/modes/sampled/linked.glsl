// For lamps that are linked to only some of the fog: the froxels with that fog's anisotropy or, with ADD_SHARE, its
// share of the light that they were given.
#include "common/math.glsl"
#include "resources/media/froxels.glsl"

uniform sampler2D linked_sums, linked_light;

out vec4 result;

void main() {
  ivec2 texel = ivec2(gl_FragCoord.xy);
  vec4 linked = texelFetch(linked_sums, texel, 0);
#ifdef ADD_SHARE
  vec3 share = min(linked.rgb / max(texelFetch(scattering_sums, texel, 0).rgb, 1e-36), 1.0);
  result = vec4(texelFetch(linked_light, texel, 0).rgb * share, 0);
#else
  result = texelFetch(light_spans, texel, 0);
  result.z = clamp(linked.w / max(mean(linked.rgb), 1e-36), -0.99, 0.99);
#endif
}
