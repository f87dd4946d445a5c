// For lighting only a part of the fog: the froxels with that part's anisotropy and scattering or, with ADD_SHARE, its
// share of the light that they were given.
#include "common/math.glsl"
#include "resources/media/froxels.glsl"

uniform sampler2D linked_sums, linked_light;
uniform bool by_mean;  // Cycles weights phase functions by their mean scattering, so all have the mixture's colour

layout(location = 0) out vec4 result;
layout(location = 1) out vec4 scattering;

void main() {
  ivec2 texel = ivec2(gl_FragCoord.xy);
  vec4 linked = texelFetch(linked_sums, texel, 0);
  vec3 whole = texelFetch(scattering_sums, texel, 0).rgb;
#ifdef ADD_SHARE
  result = vec4(texelFetch(linked_light, texel, 0).rgb * min(linked.rgb / max(whole, 1e-36), 1.0), 0);
#else
  result = texelFetch(light_spans, texel, 0);
  result.z = clamp(linked.w / max(mean(linked.rgb), 1e-36), -0.99, 0.99);
  scattering = by_mean ? vec4(whole * min(mean(linked.rgb) / max(mean(whole), 1e-36), 1.0), linked.w) : linked;
#endif
}
