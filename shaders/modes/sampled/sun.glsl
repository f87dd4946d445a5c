#include "resources/media/splat.glsl"

#pragma vertex
void read_owner(int index) {}

#pragma fragment
#include "modes/sampled/strata.glsl"
#include "lighting/caustics.glsl"
#include "lighting/sun.glsl"
#include "lighting/soft_shadow.glsl"

// The part of the froxel that can be seen, in the sun's space.
struct Way {
  vec3 start, along;
  float tau;
  mat2x3 across;  // the column's width
  float penumbra;
} way;

// The share of the sun that even steps through a part of the way see, from `lead` into the first. They are spread
// across the column too, or a shaft thinner than that would be lost, and fine stripes would alias.
vec3 walk(vec2 part, float lead, float index) {
  int steps = 2 * light_steps;
  float share = extent(part) / float(steps), decay = exp(-way.tau * share), weight = 1.0, total = 0.0;
  vec3 stride = way.along * share, p = way.start + way.along * part.x + stride * lead, seen = vec3(0);
  vec2 turn = turned(slice_turn(), heading(2.0 * PI * lead));
  // A Fibonacci lattice, along and across: `index` counts the walks that lie between this one's steps.
  vec2 aside = fract((splat_slice + index) * R2 + step_offset() * vec2(1, 5));
  for (int step = 0; step < steps; step++) {
    float depth;
    vec2 off_centre, in_penumbra = penumbra_tap(turn, 4 * step + int(index)) * way.penumbra;
    ivec2 texel = cascade_texel(p + way.across * (aside - 0.5) + vec3(in_penumbra, 0), depth, off_centre);
    seen += weight * shadow_test(texel, depth);
    total += weight;
    weight *= decay;
    p += stride;
    aside = fract(aside + vec2(GOLDEN, 1.0 / float(steps)));
    turn = turned(turn, heading(GOLDEN_ANGLE));
  }
  return seen / total;
}

#ifdef JITTERED
// Every sample has the same few, long froxels, so what their search steps over is lost for good.
const int WALKS = 1;
const float MOST_STEPS = 32.0;  // through the map's bounds, for each of the Light Steps
const float MOST_WALKS = 4.0;   // the samples make up for the rest
#else
const int WALKS = 4;
const float MOST_STEPS = 6.0, MOST_WALKS = 12.0;
#endif

#if defined(TRACED)
vec3 unshadowed_share(float lead) { return traced_share(froxel_point(lead)); }
#elif !defined(BOUNDS_CELL)
// A sun's edges are long and straight, so steps would show as bands. Each of four neighbouring froxels walks from
// another quarter, and where any meets an edge they all take the other three walks too.
vec3 walk_from_quarter(float lead, int index) {
  ivec2 odd = froxel_texel() & 1;
  float own = float((odd.x * 2 + odd.y + index) % WALKS);
  return walk(vec2(0, 1), (own + lead) / float(WALKS), own);
}

#ifdef COMPUTE
#define WHOLE_TILES
shared float first_walks[TILE.x * TILE.y];

vec3 unshadowed_share(float lead) {
  vec3 seen = walk_from_quarter(lead, 0);
  int own = int(gl_LocalInvocationIndex);
  first_walks[own] = seen.g;
  memoryBarrierShared();
  barrier();
  vec4 four = vec4(seen.g, first_walks[own ^ 1], first_walks[own ^ TILE.x], first_walks[own ^ (TILE.x + 1)]);
  int walks = dot(four, 1.0 - four.yzwx) > 1e-4 ? WALKS : 1;
  for (int index = 1; index < walks; index++) seen += walk_from_quarter(lead, index);
  return seen / float(walks);
}
#else
vec3 unshadowed_share(float lead) {
  int walks = 1;
  vec3 seen = vec3(0);
  for (int index = 0; index < walks; index++) {
    seen += walk_from_quarter(lead, index);
    float partly = seen.g * (1.0 - seen.g) + fwidth(seen.g);
    walks = index == 0 && partly + fwidth(partly) > 1e-4 ? WALKS : walks;
  }
  return seen / float(walks);
}
#endif
#else
// Long steps through the map's bounds find the part of the way that may hold an edge, however small. Only that is
// walked.
vec3 unshadowed_share(float lead) {
  const float CELL = float(BOUNDS_CELL);
  const float SMALL_CELLS = 4.0;  // the way through one small feature
  vec2 in_cells = abs(way.along.xy) * cascade.zw * (cascade_size / CELL);
  float cells = max(in_cells.x, in_cells.y), steps = clamp(ceil(cells), 1.0, MOST_STEPS * float(light_steps));
  float slack = abs(way.along.z) * 0.5 / steps, first_lit = 0.0, lit = 0.0;
  vec2 unsure = vec2(1, 0);
  for (float step = 0.0; step < steps; step++) {
    float depth;
    vec2 off_centre;
    ivec2 texel = cascade_texel(way.start + way.along * ((step + 0.5) / steps), depth, off_centre);
    vec2 bounds = bounds_around(texel);
    float before = lit;
    lit = float(min(depth + slack, 0.99999) <= bounds.x);
    first_lit = step == 0.0 ? lit : first_lit;
    bool is_sure = (lit > 0.0 || depth - slack > bounds.y) && (step == 0.0 || lit == before || unsure.y == step / steps);
    unsure = is_sure ? unsure : vec2(min(unsure.x, step / steps), (step + 1.0) / steps);
  }
  // A small hole takes few of the lookups, and so needs more.
  bool is_small = first_lit + lit == 0.0 && extent(unsure) * cells < SMALL_CELLS;
#ifdef JITTERED
  const float LONG_CELLS = 32.0;  // the way through several small features
  float wanted = extent(unsure) * cells / LONG_CELLS;
#else
  float texel = 1.0 / (cascade_size * min(cascade.z, cascade.w));
  float lookups = min(length(way.along.xy) / lookup_spacing(texel), cells * CELL);
  float wanted = extent(unsure) * lookups / float(2 * light_steps);
#endif
  int walks = max(WALKS * (is_small ? 4 : 1), int(min(ceil(wanted), MOST_WALKS)));
  walks *= int(unsure.y > unsure.x);
  lead = lookup_offset(lead);
  vec3 seen = vec3(0);
  for (int index = 0; index < walks; index++) seen += walk(unsure, (float(index) + lead) / float(walks), float(index));
  vec2 shown = walks > 0 ? unsure * mean_decay(vec3(way.tau * unsure, 0)).xy / mean_decay(way.tau) : vec2(0);
  return first_lit * shown.x + seen * (extent(shown) / max(float(walks), 1.0)) + lit * (1.0 - shown.y);
}
#endif

vec3 sunlight(float lead) {
  float clear_to = this_column().w;
  choose_cascade(froxel.start, froxel.start + froxel.view * froxel.stretch);
  vec3 p = froxel_point(lead);
  way.tau = min(froxel.tau, 4.0);
  way.start = to_sun_space(froxel.start);
  way.along = mat3(to_sun) * froxel.view * (froxel.stretch * (way.tau + 1e-9) / (froxel.tau + 1e-9));
  way.penumbra = find_penumbra(p, tangents(sun_direction), slice_turn(), 4).radius;
  // Beside a wall, lookups that stray would see past it.
  way.across = mat3(to_sun) * (mat2x3(ray_origins) + mat2x3(ray_directions) * froxel.far_depth);
  way.across *= float(froxel.far_depth < 0.99 * clear_to || clear_to >= sampled_range.y);
#ifdef JITTERED
  vec3 transmittance = sun_transmittance(p, sun_direction);
#elif defined(DEEP_MAPS)
  // Light changes quickly within thick fog, most of all in the rims that make its silver lining.
  int points = froxel.tau > 0.3 ? light_steps + 1 : 2;
  vec3 transmittance = vec3(0);
  for (int point = 0; point < points; point++) {
    float share = points > 2 ? (float(point) + 0.5) / float(points) : GAUSS_POINTS[point & 1];
    transmittance += sun_transmittance(froxel_point(share), sun_direction) / float(points);
  }
#else
  vec3 transmittance = sun_transmittance(froxel_point(GAUSS_POINTS.x), sun_direction) / 2.0;
  transmittance += sun_transmittance(froxel_point(GAUSS_POINTS.y), sun_direction) / 2.0;
#endif
  vec3 share = unshadowed_share(lead) * transmittance;
  return sun_strength * sun_factors.x * share * phase(dot(froxel.view, sun_direction), froxel.g);
}

vec3 in_scattering() {
  float lead = narrow_to_stratum();
#ifdef WATER_SIDE
  vec3 share = through_water(froxel_point(0.0), froxel_point(1.0), lookup_spacing(0.0), 3 * light_steps, lead);
#ifdef BOUNDS_CELL
  // A loop, since llvmpipe would run both sides of an `if`. Without bounds, froxels look at their neighbours.
  vec3 light = vec3(0);
  for (int turn = 0; turn < int(share != vec3(0)); turn++) light = share * sunlight(lead);
  return light;
#else
  return share * sunlight(lead);
#endif
#else
  return sunlight(lead);
#endif
}

#include "modes/sampled/add_light.glsl"
