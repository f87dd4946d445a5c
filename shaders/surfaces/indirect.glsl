// Adds bounced light and reflections to the G-buffer, from like surfaces nearby in the picture that gathered them.
#include "surfaces/shading_cache.glsl"
#include "surfaces/mirrors.glsl"

uniform sampler2D bounced, reflected, gathered_shape;  // as indirect_blur.glsl describes them

vec4 diffuse_sum, glossy_sum;

// Gives how unlike the receiver that texel is.
float add_texel(vec2 place, float nearness, float depth, float slack) {
  const float PER_TURN = 20.0;
  ivec2 texel = clamp(ivec2(place), ivec2(0), textureSize(gathered_shape, 0) - 1);
  vec4 shape = texelFetch(gathered_shape, texel, 0);
  float unlike = min(square((shape.w - depth) / slack), 1e3) + PER_TURN * (1.0 - dot(shape.xyz, receiver.normal));
  float weight = nearness / square(1.0 + unlike);
#ifdef BOUNCED
  vec4 diffuse = texelFetch(bounced, texel, 0);
  diffuse_sum += weight * sign(diffuse.a) * vec4(diffuse.rgb, 1);
#endif
#ifdef GLOSSY
  vec4 glossy = texelFetch(reflected, texel, 0);
  glossy_sum += weight * sign(glossy.a) * vec4(glossy.rgb, 1);
#endif
  return shape.w > 0.0 ? unlike : ENDLESS;
}

void main() {
  const float MOST_UNLIKE = 6.0, WIDER_TAPS = 12.0, WIDER_RADIUS = 4.0;
  read_receiver(gl_FragCoord.xy);
  vec3 at = place_in_cache();
  vec2 corner = floor(at.xy - 0.5), across = at.xy - 0.5 - corner;
  float slack = 2.0 * depth_slack(at.z), likest = ENDLESS;
  diffuse_sum = glossy_sum = vec4(0, 0, 0, 1e-30);
  for (int index = 0; index < 4; index++) {
    vec2 side = vec2(index & 1, index >> 1), nearness = mix(1.0 - across, across, side) + 0.01;
    likest = min(likest, add_texel(corner + side, nearness.x * nearness.y, at.z, slack));
  }
  // What is too thin for those four may show in others.
  for (float tap = likest > MOST_UNLIKE ? 0.5 : WIDER_TAPS; tap < WIDER_TAPS; tap++) {
    add_texel(at.xy + heading(tap * GOLDEN_ANGLE) * mix(1.3, WIDER_RADIUS, tap / WIDER_TAPS), 0.2, at.z, 2.0 * slack);
  }
  vec3 light = receiver.diffuse * diffuse_sum.rgb / diffuse_sum.a;
#ifdef GLOSSY
  float cos_view = saturate(dot(receiver.normal, receiver.to_viewer));
  light += specular_albedo(receiver.specular, receiver.f90, receiver.roughness, cos_view) *
           with_mirrors(glossy_sum.rgb / glossy_sum.a);
#endif
  added = added_unattenuated = vec4(finite(light), 0);
}
