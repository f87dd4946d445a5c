// Adds the sky's light to the G-buffer: that of an open sky, times the share that arrives on like surfaces nearby.
#include "lighting/ambient.glsl"
#include "surfaces/shading_cache.glsl"

uniform sampler2D panorama;  // as lighting/world.glsl draws it, with mipmaps
uniform float sky_texel;  // of the finest shadow map

vec3 reflected_sky(vec3 direction) {
  vec2 place = vec2(atan(direction.y, direction.x + 1e-18) / PI, direction.z) * 0.5 + 0.5;
  const float LOBE_TURNS = 0.45;  // how much of the way around a fully rough lobe covers
  float blur = LOBE_TURNS * square(receiver.roughness) * float(textureSize(panorama, 0).x);
  return textureLod(panorama, place, log2(max(blur, 1.0))).rgb;
}

vec4 share, unattenuated_share;
float total;

// Gives how unlike the receiver that texel is.
float add_texel(vec2 place, float nearness, float depth, float slack) {
  const float PER_TURN = 20.0;
  ivec2 texel = cache_texel(place);
  vec4 shape = texelFetch(cached_shape, texel, 0);
  float unlike = min(square((shape.w - depth) / slack), 1e3) + PER_TURN * (1.0 - dot(shape.xyz, receiver.face_normal));
  float weight = nearness / square(1.0 + unlike) * (shape.w > 0.0 ? 1.0 : 1e-9);
  share += weight * texelFetch(cached, texel, 0);
#ifdef UNATTENUATED
  unattenuated_share += weight * texelFetch(cached_unattenuated, texel, 0);
#endif
  total += weight;
  return shape.w > 0.0 ? unlike : ENDLESS;
}

void main() {
  const float MOST_UNLIKE = 6.0;  // allows faces 45 degrees apart
  const float WIDER_TAPS = 12.0, WIDER_RADIUS = 3.0;
  read_receiver(gl_FragCoord.xy);
  vec3 at = place_in_cache();
  vec2 corner = floor(at.xy - 0.5), across = at.xy - 0.5 - corner;
  float slack = 2.0 * depth_slack(at.z), likest = ENDLESS;
  share = unattenuated_share = vec4(0);
  total = 1e-30;
  for (int index = 0; index < 4; index++) {
    vec2 side = vec2(index & 1, index >> 1), nearness = mix(1.0 - across, across, side) + 0.01;
    likest = min(likest, add_texel(corner + side, nearness.x * nearness.y, at.z, slack));
  }
  // What is too thin for those four may show in others. A place that is off by less than the maps' texel will do.
  slack = max(2.0 * slack, sky_texel);
  for (float tap = likest > MOST_UNLIKE ? 0.5 : WIDER_TAPS; tap < WIDER_TAPS; tap++) {
    vec2 aside = heading(tap * GOLDEN_ANGLE) * WIDER_RADIUS * sqrt(tap / WIDER_TAPS);
    likest = min(likest, add_texel(at.xy + aside, 1.0, at.z, slack));
  }
  if (likest > MOST_UNLIKE) discard;  // too thin for the cache: surfaces/sky_visibility.glsl lights it
  float cos_view = saturate(dot(receiver.normal, receiver.to_viewer));
  vec3 matte = sky_factors.x * receiver.diffuse * sky_harmonics(receiver.normal, 2.0 / 3.0, 0.25) / total;
  vec3 gloss = sky_factors.y * specular_albedo(receiver.specular, receiver.f90, receiver.roughness, cos_view) *
               reflected_sky(mirror_direction()) / total;
  added = vec4(finite(matte * share.rgb + gloss * share.a), 0);
  added_unattenuated = vec4(finite(matte * unattenuated_share.rgb + gloss * unattenuated_share.a), 0);
}
