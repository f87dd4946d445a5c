// Adds the light that has scattered before to a froxel, from the finest grid that holds it.
#include "resources/media/splat.glsl"

#pragma vertex
void read_owner(int index) {}

#pragma fragment
#include "modes/sampled/lit_froxel.glsl"

const int MAX_GRIDS = 6;
const float FADE_CELLS = 3.3;  // over which a finer grid gives way, from one cell past its last node

uniform sampler3D scattered_light;  // the grids, one above the other, from coarse to fine
uniform int grid_count;
uniform vec3 grid_corners[MAX_GRIDS], grid_cells[MAX_GRIDS], grid_shapes[MAX_GRIDS];

vec3 scattered_at(vec3 p) {
  vec3 size = vec3(textureSize(scattered_light, 0)), found = vec3(0);
  for (int grid = 0; grid < grid_count; grid++) {
    vec3 at = (p - grid_corners[grid]) / grid_cells[grid], within = clamp(at, vec3(0.5), grid_shapes[grid] - 0.5);
    float weight = grid == 0 ? 1.0 : ease(1.0 - (distance(at, within) - 1.0) / FADE_CELLS);
    vec4 weighted = textureLod(scattered_light, (within + vec3(0, 0, size.x * float(grid))) / size, 0.0);
    found = mix(found, weighted.rgb / weighted.a, weight);
  }
  return found;
}

vec3 in_scattering() {
#ifdef JITTERED
  return scattered_at(froxel_point(step_offset()));
#else
  return (scattered_at(froxel_point(GAUSS_POINTS.x)) + scattered_at(froxel_point(GAUSS_POINTS.y))) / 2.0;
#endif
}

#include "modes/sampled/add_light.glsl"
