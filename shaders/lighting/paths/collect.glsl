// Adds the light that each path has just found to the texel that it started from, and follows it into the next list.
#include "lighting/paths/compaction.glsl"
#include "common/layers_plane.glsl"

uniform sampler2D followed;  // the path's texel, and its weight or 0. The FIRST has only a weight, for each pixel
uniform sampler2D found, sampled, guides;
uniform ivec2 wanted_tags;  // the bits that count, and their values

layout(location = 0) out vec4 light_sum;  // and the paths' weight
#ifdef FOLLOWING
layout(location = 1) out vec4 next_followed;
#endif
#ifdef GUIDES
layout(location = 2) out vec4 albedo_sum;
layout(location = 3) out vec4 normal_sum;
#endif

vec3 wanted(vec4 light) { return (int(light.a) & wanted_tags.x) == wanted_tags.y ? light.rgb : vec3(0); }

void main() {
  ivec2 texel = ivec2(gl_FragCoord.xy);
#ifdef FIRST
  int rows = textureSize(followed, 0).y;
  float weight = texelFetch(followed, texel - ivec2(0, rows * int((float(texel.y) + 0.5) / float(rows))), 0).a;
#else
  vec3 own = texelFetch(followed, texel, 0).xyz;
  float weight = own.z;
  texel = ivec2(own.xy);
#endif
  if (weight <= 0.0) discard;
  light_sum = vec4(weight * (wanted(texelFetch(found, texel, 0)) + wanted(texelFetch(sampled, texel, 0))), 0);
#ifdef FIRST
  light_sum.a = weight;
#endif
#ifdef FOLLOWING
  ivec2 next = destination_of(texel);
  next_followed = next.x < 0 ? vec4(0) : vec4(next, weight, 0);
#endif
#ifdef GUIDES
  vec4 guide = texelFetch(guides, texel, 0);
  albedo_sum = vec4(weight * guide.rgb, 0);
  normal_sum = vec4(guide.a > 0.0 ? weight * (2.0 * unpacked_bytes(guide.a) - 1.0) : vec3(0), 0);
#endif
}
