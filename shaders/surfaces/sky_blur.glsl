// One round of blurring the sky's visibility within each surface. A direction stands for a cone of sky, and its shadow
// for a penumbra. Blurring the result, unlike the lookups, lets no light into a closed room.
#include "resources/camera.glsl"
#include "common/math.glsl"

uniform sampler2D cached, cached_unattenuated, cached_shape, blocker_sum;
uniform mat4 to_cache;
uniform float block;
uniform float reach;  // of this round, per unit of distance to the blockers

layout(location = 0) out vec4 blurred;
layout(location = 1) out vec4 blurred_unattenuated;

vec3 position_of(ivec2 texel, float depth) { return point_on(ray_through((vec2(texel) + 0.5) * block), depth); }

void main() {
  const float FLATNESS = 0.15;  // a steeper rise from the plane is another surface
  ivec2 texel = ivec2(gl_FragCoord.xy);
  vec4 shape = texelFetch(cached_shape, texel, 0), blockers = texelFetch(blocker_sum, texel, 0);
  float radius = reach * blockers.x / max(blockers.y, 1e-20) + 1e-20, total = 1.0;
  vec3 p = position_of(texel, shape.w);
  mat2x3 plane = tangents(unit_or(shape.xyz, vec3(0, 0, 1)));
  blurred = texelFetch(cached, texel, 0);
  blurred_unattenuated = texelFetch(cached_unattenuated, texel, 0);
  for (int tap = 0; tap < 6; tap++) {
    vec4 clip = to_cache * vec4(p + plane * heading(float(tap) * PI / 3.0 + reach * 100.0) * radius, 1);
    ivec2 other = ivec2(clamp(clip.xy / max(clip.w, 1e-9), vec2(0), vec2(textureSize(cached_shape, 0) - 1)));
    vec4 other_shape = texelFetch(cached_shape, other, 0);
    float off_plane = abs(dot(position_of(other, other_shape.w) - p, shape.xyz));
    float weight = float(off_plane < FLATNESS * radius) * saturate(5.0 * dot(shape.xyz, other_shape.xyz) - 4.0);
    blurred += weight * texelFetch(cached, other, 0);
    blurred_unattenuated += weight * texelFetch(cached_unattenuated, other, 0);
    total += weight;
  }
  blurred /= total;
  blurred_unattenuated /= total;
}
