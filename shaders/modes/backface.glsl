// This pixel's ray has been swept through the volumes before this very surface. Only layers are left.
#include "modes/backface/sweep.glsl"
#include "modes/closed_form.glsl"

Fog fog_between(Ray ray, float depth) {
  Fog volumes = Fog(swept(swept_light, vec4(0)).rgb, swept(swept_transmittance, vec4(1)).rgb);
  Fog fog = behind(volumes, layers_between(ray, depths_so_far().x, depth));
#ifdef SOFT_SKY
  Fog bare = Fog(swept(swept_bare_light, vec4(0)).rgb, swept(swept_bare_transmittance, vec4(1)).rgb);
  fog = blended(bare, fog, depth < ENDLESS ? 1.0 : sky_affect);
#endif
  return fog;
}
