// Interpolates the light of broad lamps from a coarse cache where it is smooth, and leaves the rest to their own passes.
#pragma vertex
#define NEARER_QUAD
#include "device/whole_target.glsl"

#pragma fragment
#include "surfaces/shading_cache.glsl"

uniform float most_contrast;  // between the texels, as a share of the brightest

const float SAME_FACE = 0.9;  // a cosine
// How far the receiver may differ from the mix of the texels. Past that it has a bump or a texture of its own.
const float NORMAL_SLACK = 0.03, KEY_SLACK = 0.5;

void main() {
  read_receiver(gl_FragCoord.xy);
  vec3 at = place_in_cache();
  vec2 corner = floor(at.xy - 0.5), across = at.xy - 0.5 - corner, range = vec2(ENDLESS, 0);
  vec4 light = vec4(0);
  vec3 normal = vec3(0), unattenuated = vec3(0);
  float total = 1e-30;
  for (int index = 0; index < 4; index++) {
    vec2 side = vec2(index & 1, index >> 1), nearness = mix(1.0 - across, across, side) + 0.01;
    ivec2 texel = cache_texel(corner + side);
    vec4 shape = texelFetch(cached_shape, texel, 0), kept = texelFetch(cached, texel, 0);
    float agreement = dot(shape.xyz, receiver.normal);
    bool is_like = agreement > SAME_FACE && on_same_surface(texel, shape.w, at.z, agreement, pixel_width(at.z) * cache_pitch / pixel_pitch);
    float weight = is_like ? nearness.x * nearness.y : 0.0;
    range = is_like ? vec2(min(range.x, mean(kept.rgb)), max(range.y, mean(kept.rgb))) : range;
    light += weight * kept;
    normal += weight * shape.xyz;
    total += weight;
#ifdef UNATTENUATED
    unattenuated += weight * texelFetch(cached_unattenuated, texel, 0).rgb;
#endif
  }
  light /= total;
  bool is_plain = distance(normal / total, receiver.normal) < NORMAL_SLACK && abs(light.w - material_key()) < KEY_SLACK;
  if (!is_plain || range.y - range.x > most_contrast * range.y) discard;
  added = vec4(light.rgb * reflectance(), 0);
  added_unattenuated = vec4(unattenuated / total * reflectance(), 0);
}
