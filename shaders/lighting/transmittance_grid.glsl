// Fills the grids of lighting/transmittance.glsl by marching through a grid of all the fog's extinction.
#include "common/shapes.glsl"
#include "device/table.glsl"
#include "common/voxels.glsl"

uniform sampler2D depth_slices;  // optical depth from the top of the box down to the end of each slice
uniform vec3 fog_size;
uniform float fog_stack;
uniform sampler2D targets;  // lamps' positions; or the sky's directions, with their weights
uniform int target_count, march_steps;
uniform mat4 from_grid;
uniform vec3 grid_size;
uniform float grid_stack;

out vec4 value;

vec3 extinction_at(vec3 unit) {
  vec3 at = (unit * vec3(0.5, 0.5, -0.5) + 0.5) * fog_size;
  float slice = clamp(floor(at.z), 0.0, fog_size.z - 1.0);
  vec3 above = slice_value(depth_slices, fog_size.xy, fog_stack, max(slice - 1.0, 0.0), at.xy).rgb * min(slice, 1.0);
  vec3 tau = slice_value(depth_slices, fog_size.xy, fog_stack, slice, at.xy).rgb - above;
  return max(tau, 0.0) * fog_size.z / (2.0 * from_grid[2].z);
}

// The mean extinction from a point in the box to the box's edge, or to `stretch`, and the length of that way.
vec4 march(vec3 unit, vec3 direction, float stretch) {
  vec3 along = direction / vec3(from_grid[0].x, from_grid[1].y, from_grid[2].z);
  float way = clamp(box_span(unit, along).y, 0.0, stretch);
  vec3 sum = vec3(0);
  for (int step = 0; step < march_steps; step++) {
    // Steps grow, because the fog next to the point is what tells it from its neighbours.
    const float FIRST_STEP = 0.3;
    float share = (float(step) + 0.5) / float(march_steps);
    sum += extinction_at(unit + along * way * share * mix(FIRST_STEP, 1.0, share)) * mix(FIRST_STEP, 1.0, 2.0 * share);
  }
  return vec4(sum / float(march_steps), way);
}

void main() {
  ivec3 size = ivec3(grid_size);
  ivec2 texel = ivec2(gl_FragCoord.xy), tile = texel / size.xy;
  int slice = tile.x * int(grid_stack) + tile.y, grid = slice / size.z;
  vec3 unit = (vec3(texel % size.xy, slice % size.z) / (grid_size - 1.0) * 2.0 - 1.0) * 0.9999;
#ifdef SKY
  vec3 sum = vec3(0);
  float total = 1e-20, mean_way = 1e-20;
  for (int index = 0; index < target_count; index++) {
    vec4 target = table_row(targets, min(grid, 1) * target_count + index);
    vec4 way = march(unit, target.xyz, ENDLESS);
    sum += target.w * exp(-way.rgb * way.w);
    total += target.w;
    mean_way += target.w * way.w;
  }
  // Newton's steps on the logarithm, which is convex, so that they rise to the answer.
  float tau = -log(clamp(mean(sum) / total, 1e-6, 1.0)), sigma_t = tau * total / mean_way;
  for (int turn = 0; turn < 2; turn++) {
    vec2 through = vec2(1e-20);
    for (int index = 0; index < target_count; index++) {
      vec4 target = table_row(targets, min(grid, 1) * target_count + index);
      float way = max(box_span(unit, target.xyz / vec3(from_grid[0].x, from_grid[1].y, from_grid[2].z)).y, 0.0);
      through += target.w * exp(-sigma_t * way) * vec2(1, way);
    }
    sigma_t += max(log(through.x / total) + tau, 0.0) * through.x / through.y;
  }
  value = vec4(sum / total, min(sigma_t, 1e6));
#else
  vec3 offset = table_row(targets, min(grid, target_count - 1)).xyz - (from_grid * vec4(unit, 1)).xyz;
  value = min(march(unit, unit_or(offset, vec3(0, 0, 1)), length(offset)), 6e4);
#endif
}
