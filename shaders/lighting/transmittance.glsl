// The share of a light that gets through the fog to a point. A few plain boxes and balls, and the layers, are
// integrated exactly; all other volumes come from the grids that renderer/lighting/transmittance.py makes.
#include "common/shapes.glsl"
#include "common/voxels.glsl"
#include "lighting/layers.glsl"

#ifdef EXACT_VOLUMES
uniform mat4 exact_to_unit[EXACT_VOLUMES];
uniform vec4 exact_extinctions[EXACT_VOLUMES];  // and 1 for a ball
#endif

uniform bool sun_casts_shadow;
uniform sampler2D shadow_grid;
uniform mat4 to_grid;  // a sun's grid: to voxels; the others: to -1..1
uniform vec3 grid_size;
uniform float grid_stack;

vec3 exact_depth(vec3 p, vec3 direction, float stretch) {
  vec3 tau = vec3(0);
#ifdef EXACT_VOLUMES
  for (int volume = 0; volume < EXACT_VOLUMES; volume++) {
    vec3 origin = (exact_to_unit[volume] * vec4(p, 1)).xyz, along = mat3(exact_to_unit[volume]) * direction;
    vec2 span = box_span(origin, along);
#ifdef EXACT_BALLS
    span = exact_extinctions[volume].w > 0.0 ? ball_span(origin, along) : span;
#endif
    tau += exact_extinctions[volume].rgb * extent(overlap(span, vec2(0, stretch)));
  }
#endif
  return tau;
}

vec3 sun_transmittance(vec3 p, vec3 direction) {
  vec3 tau = exact_depth(p, direction, ENDLESS);
#ifdef TRANSMITTANCE_GRID
  vec3 at = (to_grid * vec4(p, 1)).xyz;
  bool within = at.xy == clamp(at.xy, vec2(0), grid_size.xy);
  tau += within ? voxel_value(shadow_grid, grid_size, grid_stack, 0.0, at).rgb : vec3(0);
#endif
  return exp(-tau * float(sun_casts_shadow));
}

// Grids for lamps and sky have their outermost voxels on the box's faces.
vec3 shadow_grid_value(float grid, vec3 unit) {
  vec3 at = (unit * 0.5 + 0.5) * (grid_size - 1.0) + 0.5;
  return voxel_value(shadow_grid, grid_size, grid_stack, grid * grid_size.z, at).rgb;
}

// A lamp's grid holds the mean extinction on the way to it, which unlike the depth has no cusp at the lamp.
vec3 transmittance_to(vec3 p, vec3 lamp, float radius, float index) {
  float away = distance(p, lamp);
  vec3 direction = (lamp - p) / max(away, 1e-18);
  away = max(away - radius, 0.0);
  vec3 tau = exact_depth(p, direction, away) + layers_depth(p, direction, away);
#ifdef TRANSMITTANCE_GRID
  vec3 origin = (to_grid * vec4(p, 1)).xyz, along = mat3(to_grid) * direction;
  vec2 span = overlap(box_span(origin, along), vec2(0, away));
  float entry = min(span.x, away);
  tau += shadow_grid_value(index, origin + along * entry) * extent(span);
#ifdef CARVED_LAYERS
  tau -= layers_depth(p + direction * entry, direction, extent(span));  // there the grid holds them, carved
#endif
#endif
  return exp(-max(tau, 0.0));
}

// The sky has two grids: the mean transmittance toward its upper half, and toward its lower half.
vec3 sky_transmittance(vec3 p, vec3 direction) {
#ifdef TRANSMITTANCE_GRID
  vec3 origin = (to_grid * vec4(p, 1)).xyz, along = mat3(to_grid) * direction;
  vec2 span = overlap(box_span(origin, along), vec2(0, ENDLESS));
  return span.y > span.x ? shadow_grid_value(float(direction.z < 0.0), origin + along * span.x) : vec3(1);
#else
  return vec3(1);
#endif
}
