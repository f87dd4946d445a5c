// Draws sprites: pass one of the fog buffer (NEAREST), pass two (RIMS, then CENTRES), or SOFT_PARTICLES.
#include "resources/camera.glsl"
#include "common/math.glsl"
#include <sprite_record>

VARYING vec2 sprite_uv;

#pragma vertex
#include "device/instance.glsl"

void main() {
  read_sprite(instance_index());
  sprite_uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
  vec4 clip = projection * vec4(sprite_centre + mat2x3(sprite_across, sprite_up) * (sprite_uv * 2.0 - 1.0), 1);
  // Neither clipping plane may cut a sprite: it fades before it reaches them.
  gl_Position = vec4(clip.xy, 0, clip.w);
}

#pragma fragment
uniform sampler2D puff, geometry;
uniform float softness;
uniform vec2 fog_range;  // the depth that 0 stands for, and how much deeper 1 is

out vec4 texel;  // alpha, depth, tint; the share to blend by

void main() {
  float shape = 1.0 - pow(max(1.0 - texture(puff, sprite_uv).x, 1e-9), sprite_hardness), alpha = sprite_peak * shape;
#ifdef SOFT_PARTICLES
  float surface = texelFetch(geometry, ivec2(gl_FragCoord.xy), 0).x;
  if (surface > 0.0) alpha *= saturate((surface - fog_range.x - sprite_depth * fog_range.y) * softness);
#endif
  if (alpha < 1e-6) discard;
#if defined(NEAREST)
  // Faint texels are pushed back and whitened, or the minimum would trace each sprite's outline.
  const float FAINT = 0.1;
  texel = vec4(0, vec2(sprite_depth, sprite_tint) + square(max(1.0 - alpha / FAINT, 0.0)), 0);
#elif defined(SOFT_PARTICLES)
  texel = vec4(1, vec2(sprite_depth, sprite_tint), 1) * alpha;
#else
  // Blended over dense fog, a faint rim would thin it and show as a seam. So each texel is blended in two parts that
  // together weigh `alpha`: all the rims first, and then all the centres. puff.py knows this too.
  float share = alpha * square(square(shape) * shape);
#ifdef RIMS
  share = (alpha - share) / max(1.0 - share, 1e-6);
#endif
  texel = vec4(alpha, vec2(sprite_depth, sprite_tint), 1) * share;
#endif
}
