// Adds to a peel what its glass shows, and gives what it still lets straight through.
#include "surfaces/shading_cache.glsl"

uniform sampler2D bent_shares;
uniform vec2 cache_offset;

layout(location = 2) out vec4 passed;

vec4 sum;  // the light times the share that is bent, and that share
float total, likest;

void add_texel(vec2 place, float nearness) {
  const float PER_TURN = 8.0;
  ivec2 texel = cache_texel(place);
  vec4 shape = texelFetch(cached_shape, texel, 0);
  // The far face of a thin body lies as near as the next texel's, so what counts is the height over the texel's plane.
  vec3 centre = vec3(vec2(texel) + 0.5, 1), offset = cache_origins * centre + cache_directions * centre * shape.w - receiver.position;
  float width = cache_pitch * (orthographic ? 1.0 : shape.w) + 1e-20;
  float unlike = min(square(dot(offset, shape.xyz) / width), 1e3) + PER_TURN * (1.0 - dot(shape.xyz, receiver.face_normal));
  float weight = shape.w > 0.0 ? nearness / square(1.0 + unlike) : 0.0;
  sum += weight * texelFetch(bent_shares, texel, 0).x * vec4(texelFetch(cached, texel, 0).rgb, 1);
  total += weight;
  likest = min(likest, shape.w > 0.0 ? unlike : ENDLESS);
}

void main() {
  const float MOST_UNLIKE = 10.0;
  read_receiver(gl_FragCoord.xy);
  sum = vec4(0);
  total = 1e-30;
  likest = ENDLESS;
#ifdef BENT
  vec2 at = place_in_cache().xy - cache_offset, corner = floor(at - 0.5), across = at - 0.5 - corner;
  for (int index = 0; index < 4; index++) {
    vec2 side = vec2(index & 1, index >> 1), nearness = mix(1.0 - across, across, side) + 1e-3;
    add_texel(corner + side, nearness.x * nearness.y);
  }
  // A sample on the outline may have none of those four.
  for (float tap = likest > MOST_UNLIKE ? 0.0 : 8.0; tap < 8.0; tap++) add_texel(at + 1.5 * heading(tap * PI / 4.0), 1.0);
#endif
  vec4 bent = likest > MOST_UNLIKE ? vec4(0) : sum / total;
  passed = texelFetch(transparency_holdout, ivec2(gl_FragCoord.xy), 0);
  float cos_view = saturate(dot(receiver.normal, receiver.to_viewer));
  float reflected = mean(specular_albedo(receiver.specular, receiver.f90, receiver.roughness, cos_view));
  // Fresnel takes its share of bent light. Any other surface passes no more than it leaves unreflected.
  added = added_unattenuated = vec4(finite(passed.rgb * bent.rgb) * saturate(1.0 - reflected / max(receiver.f90, 1e-6)), 0);
  passed.rgb *= (1.0 - bent.a) * saturate((1.0 - reflected) / max(max(passed.r, passed.g), max(passed.b, 1e-6)));
}
