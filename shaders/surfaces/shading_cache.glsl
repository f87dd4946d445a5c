// Lighting that was worked out for one picture of the surfaces, and is looked up by the samples.
#include "surfaces/receiver.glsl"

uniform sampler2D cached, cached_shape, cached_unattenuated;
uniform mat4 to_cache;  // to its texels, with depth in place of z
uniform mat3 cache_origins, cache_directions;
uniform float cache_pitch;

layout(location = 0) out vec4 added;
layout(location = 1) out vec4 added_unattenuated;

// The receiver's place among the cache's texels, and its depth there.
vec3 place_in_cache() {
  vec4 clip = to_cache * vec4(receiver.position, 1);
  return vec3(clip.xy / clip.w, clip.z);
}

// How much the depth of the receiver's plane may change from one texel to the next.
float depth_slack(float depth) {
  const float MOST_EDGE_ON = 0.05;
  return (orthographic ? 1.0 : depth) * cache_pitch / max(dot(receiver.face_normal, receiver.to_viewer), MOST_EDGE_ON);
}

ivec2 cache_texel(vec2 at) { return clamp(ivec2(at), ivec2(0), textureSize(cached, 0) - 1); }
