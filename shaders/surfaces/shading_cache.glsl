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

// Whether a texel, which saw `seen_depth`, lies on the receiver's surface. `agreement` is the cosine between their normals.
bool on_same_surface(ivec2 texel, float seen_depth, float depth, float agreement, float texel_width) {
  const float FLAT_SLACK = 0.02;  // texels that a flat surface may lie off its plane
  vec3 pixel = vec3(vec2(texel) + 0.5, 1), place = cache_origins * pixel + cache_directions * pixel * seen_depth;
  // Only a surface that curves may leave the plane, and then by no more than a texel.
  float curve = FLAT_SLACK + 2.0 * sqrt(saturate(2.0 - agreement - dot(receiver.face_normal, receiver.normal)));
  bool on_plane = abs(dot(place - receiver.position, receiver.face_normal)) < curve * texel_width + 1e-5 * depth;
  return on_plane && abs(seen_depth - depth) < 3.0 * depth_slack(depth);
}

ivec2 cache_texel(vec2 at) { return clamp(ivec2(at), ivec2(0), textureSize(cached, 0) - 1); }
