// The surface pass reads the fog buffer, which was drawn with no knowledge of any surface.
#include "modes/closed_form.glsl"
#include "modes/depth_buffer/buffer.glsl"

uniform sampler2D lit_fog, second_fog_buffer, second_lit_fog;
uniform float second_softness;
uniform vec4 second_to_buffer;
uniform vec2 second_fog_range;

Fog before_surface(SpriteFog sprites, float depth, float per_depth, sampler2D colors) {
#ifdef SOFT_PARTICLES
  float alpha = sprites.alpha;
#else
  float alpha = max(min(sprites.alpha, (depth - sprites.depth) * per_depth), 0.0);
#endif
  vec3 tint = tint_at(ray_through(gl_FragCoord.xy), sprites.depth);
  return Fog(texelFetch(colors, ivec2(gl_FragCoord.xy), 0).rgb * tint * alpha, vec3(1.0 - alpha));
}

// Thick fog within other fog, of which `near` lies before it.
Fog within(Fog thick, Fog near, Fog whole) {
  vec3 light = mix(near.light, whole.light, thick.transmittance) + near.transmittance * thick.light;
  return Fog(light, whole.transmittance * thick.transmittance);
}

Fog fog_between(Ray ray, float depth) {
  Fog fog = CLEAR;
  float begins = depth_range.x;
#ifdef BUFFERS
  SpriteFog sprites = sprite_fog(fog_buffer, fog_range);
  fog = before_surface(sprites, depth, softness, lit_fog);
  begins = sprites.depth;
#if BUFFERS > 1
  SpriteFog thick = sprite_fog(second_fog_buffer, second_fog_range);
  Fog near = before_surface(sprites, min(thick.depth, depth), softness, lit_fog);
  fog = within(before_surface(thick, depth, second_softness, second_lit_fog), near, fog);
  begins = mix(begins, thick.depth, thick.alpha / max(thick.alpha + sprites.alpha, 1e-12));
#endif
#endif
#ifdef LAYERS
  Fog both =
      within(fog, layers_between(ray, depth_range.x, min(begins, depth)), layers_between(ray, depth_range.x, depth));
  fog = blended(fog, both, depth < ENDLESS ? 1.0 : sky_affect);
#endif
  return fog;
}
