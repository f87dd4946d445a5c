// The air's two gases. Distances are in Blender units. Below `air_base` they get no denser.
#include "common/math.glsl"

uniform vec4 air_molecules, air_aerosols;  // the extinction at `air_base`, and the falloff
uniform float air_base;

vec3 gas_depth(vec4 gas, float height, float rise) {
  return gas.rgb * mean_capped_falloff(vec2(height, height + rise) * gas.w);
}

vec3 air_transmittance(vec3 start, vec3 view, float stretch) {
  const float FARTHEST = 1e12;
  stretch = clamp(stretch, 0.0, FARTHEST);
  float height = start.z - air_base, rise = view.z * stretch;
  return exp(-stretch * (gas_depth(air_molecules, height, rise) + gas_depth(air_aerosols, height, rise)));
}
