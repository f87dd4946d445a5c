// The share of a light that gets through the fog to a point. A few plain boxes and balls, and the layers, are
// integrated exactly; thick fog comes from deep shadow maps, and all other volumes from grids.
#include "common/shapes.glsl"
#include "common/voxels.glsl"
#include "device/table.glsl"
#include "lighting/deep_shadow.glsl"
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

// For modes/sampled/thick_sky.glsl.
const int MAX_CLUSTERS = 6;
uniform sampler2D thin_shadow_grid;
uniform mat4 thin_to_grid;
uniform vec3 thin_grid_size, cluster_centres[MAX_CLUSTERS], cluster_sizes[MAX_CLUSTERS];
uniform float thin_grid_stack;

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

// What is known exactly of the way to a sun or the sky.
vec3 distant_depth(vec3 p, vec3 direction) {
  return exact_depth(p, direction, ENDLESS) + layers_blocking(p, direction);
}

#ifdef DEEP_MAPS
// The table has a row for each light: its first map, the next light's, its weight and the number of lights.
// Then comes each map's projection.
uniform sampler2D deep_maps, deep_table;
#endif

// Across an outline, mixed depths would let light onto the nearer fog's rim. There the nearest ray counts alone.
vec2 off_outline(vec2 texel, vec2 size, float depth, float pitch) {
#ifdef HARD_EDGES
  const float STEEPEST = 16.0, OPAQUE_WEIGHT = 0.9 * KNOWN_DEPTH;
  vec2 corner = floor(texel + 0.5);
  vec4 weights = textureGather(deep_maps, corner / size, 3);
  vec4 fronts = textureGather(deep_maps, corner / size + vec2(0.2, 0), 3) / max(weights, 1e-20);
  vec4 opaque = mix(vec4(ENDLESS), fronts, greaterThan(weights, vec4(OPAQUE_WEIGHT)));
  float nearest = min(min(opaque.x, opaque.y), min(opaque.z, opaque.w)), steep = STEEPEST * pitch;
  bool on_outline = any(greaterThan(opaque, vec4(nearest + steep))) && depth < nearest + 3.0 * steep;
  vec2 side = vec2(opaque.y == nearest || (opaque.x != nearest && opaque.z == nearest), min(opaque.x, opaque.y) == nearest);
  texel = on_outline ? corner - 0.5 + side : texel;
#endif
  return texel;
}

// The optical depth of the thick fog between a point and a light.
vec3 deep_depth(vec3 p, int light) {
  vec3 tau = vec3(0);
#ifdef DEEP_MAPS
  ivec4 maps = ivec4(table_row(deep_table, light));
  vec2 size = vec2(textureSize(deep_maps, 0));
  float side = size.x / 5.0;
  for (int map = maps.x; map < maps.y; map++) {
    int row = maps.w + 4 * map;
    mat4 rows = mat4(table_row(deep_table, row), table_row(deep_table, row + 1), table_row(deep_table, row + 2),
                     table_row(deep_table, row + 3));
    vec4 clip = vec4(p, 1) * rows;
    if (max(abs(clip.x), abs(clip.y)) >= clip.w) continue;
    vec2 texel = clip.xy / clip.w * (side - 1.0) / 2.0 + side * vec2(0.5, 0.5 + float(map));
    vec2 at = off_outline(texel, size, clip.z, 2.0 * clip.w / (side * length(rows[0].xyz))) / size;
    vec4 whole = textureLod(deep_maps, at, 0.0);
    float depth = clip.z * whole.w, before = 0.0, share = 0.0, rest = 0.0;
    for (int square = 1; square < 5; square++) {
      vec4 ends = textureLod(deep_maps, at + vec2(0.2 * float(square), 0), 0.0), starts = vec4(before, ends.xyz);
      vec4 passed = clamp((depth - starts) / max(ends - starts, 1e-20), 0.0, 1.0);
      vec4 knots = vec4(0, 1, 2, 3) + 4.0 * float(square - 1);
      share += dot(passed, knot_shares(knots) - knot_shares(knots - 1.0));
      before = ends.w;
      rest = passed.w;
    }
    tau += whole.rgb * mix(rest, share, saturate(whole.w / max(mean(whole.rgb), 1e-20)));
  }
#endif
  return tau;
}

vec3 sun_transmittance(vec3 p, vec3 direction) {
  vec3 tau = distant_depth(p, direction) + deep_depth(p, 0) + cloud_shadow(p, direction);
#ifdef TRANSMITTANCE_GRID
  vec3 at = (to_grid * vec4(p, 1)).xyz;
  bool within = at.xy == clamp(at.xy, vec2(0), grid_size.xy);
  tau += within ? voxel_value(shadow_grid, grid_size, grid_stack, 0.0, at).rgb : vec3(0);
#endif
  return exp(-tau * float(sun_casts_shadow));
}

// Grids for lamps and sky have their outermost voxels on the box's faces.
vec3 grid_voxel(vec3 unit, vec3 size) { return (unit * 0.5 + 0.5) * (size - 1.0) + 0.5; }

// A lamp's grid holds the mean extinction on the way to it, which unlike the depth has no cusp at the lamp.
vec3 transmittance_to(vec3 p, vec3 lamp, float radius, float index) {
  float away = distance(p, lamp);
  vec3 direction = (lamp - p) / max(away, 1e-18);
  away = max(away - radius, 0.0);
  vec3 tau = exact_depth(p, direction, away) + layers_shadow(p, direction, away) + deep_depth(p, int(index));
#ifdef TRANSMITTANCE_GRID
  vec3 origin = (to_grid * vec4(p, 1)).xyz, along = mat3(to_grid) * direction;
  vec2 span = overlap(box_span(origin, along), vec2(0, away));
  float entry = min(span.x, away);
  vec3 at = grid_voxel(origin + along * entry, grid_size);
  tau += voxel_value(shadow_grid, grid_size, grid_stack, index * grid_size.z, at).rgb * extent(span);
#ifdef CARVED_LAYERS
  tau -= layers_shadow(p + direction * entry, direction, extent(span));  // there the grid holds them, carved
#endif
#endif
  return exp(-max(tau, 0.0));
}

// The sky has two grids: the mean transmittance toward its upper half, and toward its lower half. With it comes the
// extinction of the even fog that would give that mean.
vec4 sky_grid_texel(sampler2D atlas, mat4 to_unit, vec3 size, float stack, vec3 p, vec3 direction, out float way) {
  vec3 origin = (to_unit * vec4(p, 1)).xyz, along = mat3(to_unit) * direction;
  vec2 span = overlap(box_span(origin, along), vec2(0, ENDLESS));
  vec3 at = grid_voxel(origin + along * span.x, size);
  way = extent(span);
  return way > 0.0 ? voxel_value(atlas, size, stack, float(direction.z < 0.0) * size.z, at) : vec4(1, 1, 1, 0);
}

vec3 sky_grid_value(sampler2D atlas, mat4 to_unit, vec3 size, float stack, vec3 p, vec3 direction) {
  float way;
  return sky_grid_texel(atlas, to_unit, size, stack, p, direction, way).rgb;
}

// The mean over the half of the sky that the direction lies in.
vec3 sky_transmittance(vec3 p, vec3 direction) {
#ifdef TRANSMITTANCE_GRID
  return sky_grid_value(shadow_grid, to_grid, grid_size, grid_stack, p, direction);
#else
  return vec3(1);
#endif
}

// A direction's own transmittance over that mean. Indoors the sky comes through a window, by a far longer way than most.
float by_own_way(vec4 texel, float way) { return min(exp(-texel.a * way) / max(mean(texel.rgb), 1e-6), 1e3); }

vec3 sky_transmittance_along(vec3 p, vec3 direction) {
#ifdef TRANSMITTANCE_GRID
  float way;
  vec4 texel = sky_grid_texel(shadow_grid, to_grid, grid_size, grid_stack, p, direction, way);
  return texel.rgb * by_own_way(texel, way);
#else
  return vec3(1);
#endif
}
