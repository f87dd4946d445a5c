// Fog with no edge, whose density is exp(-(z - base) * falloff).
#include "common/math.glsl"
#include "lighting/clouds.glsl"

#ifdef LAYERS
uniform vec4 layer_extinctions[LAYERS];  // and the falloff
uniform vec4 layer_scatterings[LAYERS];  // and the anisotropy
uniform vec4 layer_emissions[LAYERS];    // and the base

// The integral of a layer's density along a stretch that starts at a height and rises by `rise` per unit.
float layer_amount(int layer, float height, float rise, float stretch) {
  float falloff = layer_extinctions[layer].w, first = (height - layer_emissions[layer].w) * falloff;
  return min(stretch * mean_falloff(first, first + clamp(rise * falloff * stretch, -1e30, 1e30)), 1e20);
}
#endif

vec3 layers_depth(vec3 p, vec3 direction, float stretch) {
  vec3 tau = vec3(0);
#ifdef LAYERS
  for (int layer = 0; layer < LAYERS; layer++) {
    tau += layer_extinctions[layer].rgb * layer_amount(layer, p.z, direction.z, stretch);
  }
#endif
  return max(tau, 0.0);
}

#ifdef LAYER_SHADOWS
uniform vec3 layer_shadows[LAYERS];  // the extinctions that shadow rays meet

vec3 shadow_extinction(int layer) { return layer_shadows[layer]; }
#elif defined(LAYERS)
vec3 shadow_extinction(int layer) { return layer_extinctions[layer].rgb; }
#endif

vec3 layers_shadow(vec3 p, vec3 direction, float stretch) {
  vec3 tau = vec3(0);
#ifdef LAYERS
  for (int layer = 0; layer < LAYERS; layer++) {
    tau += shadow_extinction(layer) * layer_amount(layer, p.z, direction.z, stretch);
  }
#endif
  return max(tau, 0.0);
}

#ifdef LAYER_BLOCKS
uniform float layer_blocks[LAYERS];  // 1 where it dims the suns and the sky
#endif

// On the way to those.
vec3 layers_blocking(vec3 p, vec3 direction) {
  vec3 tau = vec3(0);
#ifdef LAYER_BLOCKS
  for (int layer = 0; layer < LAYERS; layer++) {
    tau += shadow_extinction(layer) * (layer_blocks[layer] * layer_amount(layer, p.z, direction.z, 1e12));
  }
#endif
  return max(tau, 0.0);
}
