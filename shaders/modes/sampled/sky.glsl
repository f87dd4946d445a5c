// The sky's whole light, times the share of it that modes/sampled/sky_visibility.glsl found to arrive.
#include "resources/media/splat.glsl"

#pragma vertex
void read_owner(int index) {}

#pragma fragment
#include "modes/sampled/lit_froxel.glsl"
#include "lighting/ambient.glsl"

uniform sampler2D sky_visibility, blocker_sum;
uniform vec2 block_count;
uniform float block;

vec3 in_scattering() {
  float slice = mod(splat_slice, float(SLAB));
  vec4 open = slice_value(sky_visibility, block_count, float(SLAB), slice, column_pixel() / block);
  vec3 arrives = open.rgb / max(open.a, 1e-30);
#ifdef TRANSMITTANCE_GRID
  vec2 halves = slice_value(blocker_sum, block_count, float(SLAB), slice, column_pixel() / block).zw;
  vec3 p = froxel_point(0.5);
  arrives *=
      mix(sky_transmittance(p, vec3(0, 0, -1)), sky_transmittance(p, vec3(0, 0, 1)), halves.x / max(halves.y, 1e-30));
#endif
  return ambient_light(froxel.view, froxel.g) * arrives;
}

#include "modes/sampled/add_light.glsl"
