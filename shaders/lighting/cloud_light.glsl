// What a point in a cloud sends to a viewer. Light that has scattered many times is estimated: each order is wider and
// reaches deeper than the last (Wrenninge et al. 2013).
#include "common/phase.glsl"
#include "lighting/clouds.glsl"

#ifdef CLOUDS
// Diffuse light gets through an optical depth tau as 1 / (1 + this * tau): two-stream theory for droplets of g = 0.85.
const float DIFFUSION = 0.11;

vec3 skylight_in_cloud(int layer, vec3 p) {
  const float FROM_ABOVE = 0.7;  // the rest comes in by the sides and the base
  vec4 slab = cloud_slabs[layer];
  float above = max(slab.x + cloud_top(layer, p.xy) * slab.y - p.z, 0.0) * slab.z;
  return cloud_skylight * mix(1.0, 1.0 / (1.0 + DIFFUSION * above), FROM_ABOVE);
}

#ifdef CLOUD_SUNS
// `tau` is the optical depth toward it.
vec3 sunlight_in_cloud(int sun, vec3 view, float tau) {
  // Chosen so that a thick layer under a high sun reflects about as much of it as real ones do.
  const vec3 REACHES = vec3(1, 0.35, 0.12), SHARES = vec3(1, 0.9, 1.1);
  const float DIFFUSE = 0.07, PEAK = 0.8, LOBE = 0.35;
  float cosine = dot(view, cloud_suns[sun]);
  float has_risen = saturate(1.0 + 30.0 * cloud_suns[sun].z);  // clouds see it until it is two degrees down
  vec3 phases = vec3(henyey_greenstein(cosine, PEAK), henyey_greenstein(cosine, LOBE), 0.25 / PI);
  float share = dot(SHARES * phases, exp(-tau * REACHES)) + DIFFUSE / (1.0 + DIFFUSION * tau);
  return cloud_sunlight[sun] * (has_risen * share);
}
#endif
#endif
