// The fog along a ray, as renderer/lighting/paths/fog.py sorts it.
#include "common/shapes.glsl"
#include "lighting/layers.glsl"
#include "resources/rays/walk.glsl"
#include <interior_struct>

uniform vec3 fog_centre, fog_half_size;  // around the grids, or else the plain volumes
uniform vec3 thick_centre, thick_half_size;  // around the thick fog in the grids
uniform int fog_steps;
uniform float layer_reach;  // past which the layers count as one stretch
uniform float fog_amount;   // 0 for the light that there would be without any

#ifdef PLAIN_VOLUMES
uniform mat4 plain_to_unit[PLAIN_VOLUMES];
uniform vec4 plain_extinctions[PLAIN_VOLUMES];  // and 1 for a ball
uniform vec4 plain_scatterings[PLAIN_VOLUMES];
uniform vec3 plain_emissions[PLAIN_VOLUMES], plain_shadows[PLAIN_VOLUMES];

vec2 plain_span(int volume, vec3 origin, vec3 direction) {
  vec3 from = (plain_to_unit[volume] * vec4(origin, 1)).xyz, along = mat3(plain_to_unit[volume]) * direction;
  return plain_extinctions[volume].w > 0.0 ? ball_span(from, along) : box_span(from, along);
}
#endif

#ifdef FOG_GRIDS
uniform sampler2D fog_voxels;
uniform vec3 voxel_corners[FOG_GRIDS], voxel_scales[FOG_GRIDS], voxel_shapes[FOG_GRIDS];
uniform vec3 voxel_blocks[FOG_GRIDS];  // the corner, and the way from one sum to the next
uniform int shadow_sum;

// In the finest grid that holds the point. The last number is the way to its next sum, or 0 outside them all.
ivec3 voxel_at(vec3 p, vec3 jitter) {
  vec3 found = vec3(0);
  for (int grid = 0; grid < FOG_GRIDS; grid++) {
    vec3 at = (p - voxel_corners[grid]) * voxel_scales[grid], shape = voxel_shapes[grid];
    vec3 cell = clamp(floor(at + jitter), vec3(0), shape - 1.0);
    float slab = floor(cell.z / 8.0);
    vec3 texel = voxel_blocks[grid] + vec3(cell.xy + shape.xy * vec2(slab, cell.z - 8.0 * slab), 0);
    found = at == clamp(at, vec3(0), shape) ? texel : found;
  }
  return ivec3(found);
}

vec4 voxel_sum(ivec3 voxel, int sum) {
  return voxel.z > 0 ? texelFetch(fog_voxels, voxel.xy + ivec2(voxel.z * sum, 0), 0) : vec4(0);
}
#endif

// Per unit of length, or summed along a stretch. The scattering's alpha is its mean times the anisotropy.
struct Fog {
  vec3 extinction;
  vec4 scattering;
  vec3 emission;
};

const Fog NO_FOG = Fog(vec3(0), vec4(0), vec3(0));

void add_fog(inout Fog sum, Fog fog, float amount) {
  sum = Fog(sum.extinction + amount * fog.extinction, sum.scattering + amount * fog.scattering,
            sum.emission + amount * fog.emission);
}

// Likewise, but the sum takes one fog's anisotropy, by chance: the lobe of their mean is not the mean of their lobes.
void add_with_lobe(inout Fog sum, Fog fog, float amount, inout float random) {
  vec2 lobes = vec2(sum.scattering.a, amount * fog.scattering.a);
  add_fog(sum, fog, amount);
  float odds = saturate(amount * mean(fog.scattering.rgb) / max(mean(sum.scattering.rgb), 1e-30));
  bool is_taken = random < odds;
  float per_chance = 1.0 / max(is_taken ? odds : 1.0 - odds, 1e-9);
  sum.scattering.a = (is_taken ? lobes.y : lobes.x) * per_chance;
  random = (is_taken ? random : random - odds) * per_chance;
}

#ifdef LAYERS
uniform float layer_amounts[LAYERS];  // 0 where only the camera's rays meet it

Fog layer_fog(int layer) {
  vec4 own = layer_scatterings[layer];
  Fog fog = NO_FOG;
  add_fog(fog, Fog(layer_extinctions[layer].rgb, vec4(own.rgb, mean(own.rgb) * own.a), layer_emissions[layer].rgb),
          layer_amounts[layer]);
  return fog;
}
#endif

// The sums within meshes, over a span. Each exit adds the way to it and each entry takes it away, in any order.
Fog interior_sums(vec3 origin, vec3 direction, vec2 span, uint rays) {
  Fog sum = NO_FOG;
#ifdef INTERIORS
  start_walk(interiors_root, interiors_grid, origin, direction, span.x, span.y > span.x ? ENDLESS : 0.0, rays);
  while (walk.node != 0) {
    if (advance(0.0)) {
      Interior inside = interior_at(scene_table, walk.instance);
      float way = sign(walk.facing) * inside.outward * (min(walk.distance, span.y) - span.x);
      add_fog(sum, Fog(inside.extinction, inside.scattering, inside.emission), way * fog_amount);
    }
  }
  sum = mean(sum.extinction) + mean(sum.emission) > 0.0 ? sum : NO_FOG;  // a mesh with holes may have no exit
#endif
  return sum;
}

vec2 volumes_span(vec3 origin, vec3 direction, vec2 span) {
  vec2 within = overlap(box_span((origin - fog_centre) / fog_half_size, direction / fog_half_size), span);
  return within.y > within.x ? within : span.xx;
}

// A span's start, where it enters and leaves the box of the thick fog, and its end.
vec4 around_thick(vec3 origin, vec3 direction, vec2 span) {
#ifdef THICK_IN_THIN
  vec2 thick = overlap(box_span((origin - thick_centre) / thick_half_size, direction / thick_half_size), span);
  return thick.y > thick.x ? vec4(span.x, thick, span.y) : span.xxxy;
#else
  return span.xxyy;
#endif
}

// Where a share of the steps along it end. They are shorter in thick fog, and from a point within fog they start
// short, since little light gets farther.
float step_end(vec4 span, float share, bool from_fog) {
  share = from_fog ? share * share : share;
#ifdef THICK_IN_THIN
  const vec3 RATES = vec3(1, 12, 1);
  vec3 steps = (span.yzw - span.xyz) * RATES;
  vec3 taken = clamp(share * (steps.x + steps.y + steps.z) - vec3(0, steps.x, steps.x + steps.y), vec3(0), steps);
  return span.x + dot(taken, 1.0 / RATES);
#else
  return mix(span.x, span.w, share);
#endif
}

// Of the volumes but for interiors. Shadow rays may see other fog than the rest do.
vec3 volumes_depth(vec3 origin, vec3 direction, vec2 span, bool is_shadow, bool from_fog, float random) {
  vec3 tau = vec3(0);
#ifdef PLAIN_VOLUMES
  for (int volume = 0; volume < PLAIN_VOLUMES; volume++) {
    tau += (is_shadow ? plain_shadows[volume] : plain_extinctions[volume].rgb) *
           extent(overlap(plain_span(volume, origin, direction), span));
  }
#endif
#ifdef FOG_GRIDS
  span = volumes_span(origin, direction, span);
  int steps = span.y > span.x ? (fog_steps + 1) / 2 : 0;
  float from = span.x, per_step = 1.0 / float(max(steps, 1));
  vec4 parts = around_thick(origin, direction, span);
  for (int step = 1; step <= steps; step++) {
    float to = step_end(parts, float(step) * per_step, from_fog);
    ivec3 voxel = voxel_at(origin + direction * mix(from, to, random), vec3(0));
    tau += (to - from) * voxel_sum(voxel, is_shadow ? shadow_sum : 0).rgb;
    from = to;
  }
#endif
  return tau * fog_amount;
}

// All the fog's at one point, but for interiors.
vec4 scattering_at(vec3 p, vec3 jitter) {
  vec4 scattering = vec4(0);
#ifdef PLAIN_VOLUMES
  for (int volume = 0; volume < PLAIN_VOLUMES; volume++) {
    vec3 local = abs((plain_to_unit[volume] * vec4(p, 1)).xyz);
    scattering += plain_scatterings[volume] *
                  float((plain_extinctions[volume].w > 0.0 ? length(local) : max(local.x, max(local.y, local.z))) <
                        1.0);
  }
#endif
#ifdef FOG_GRIDS
  scattering += voxel_sum(voxel_at(p, jitter), 1);
#endif
#ifdef LAYERS
  for (int layer = 0; layer < LAYERS; layer++) {
    scattering += layer_fog(layer).scattering *
                  exp(min((layer_emissions[layer].w - p.z) * layer_extinctions[layer].w, 30.0));
  }
#endif
  return max(scattering, vec4(0, 0, 0, -ENDLESS)) * fog_amount;
}

// What a ray meets on its way. One point, drawn by the light that it would scatter back, stands for all the fog.
struct Crossing {
  vec3 transmittance, through_volumes;  // fog with no edge does not dim the sun or the sky
  vec3 scattered;                       // the share of that point's light that reaches the ray's start
  vec3 emitted, emitted_outside;        // the second where lamps stand in for it
  vec2 filled;                          // the span that has any fog that scatters
  float mean_distance;
  float distance, anisotropy, in_layers;  // of that point; the last is the layers' share there
  Fog interior;                           // per unit of length
} crossing;

float choice;
#ifdef NOTES_STRETCHES
void note_stretch(vec2 filled, float tau, float scattered);
#endif

vec3 chosen;      // the span of the point that was drawn, and its optical depth
vec3 chosen_hue;  // of what it scatters, with a mean of 1

// `sums` are those of the volumes, which fill a part of the stretch.
void cross_stretch(vec3 origin, vec3 direction, vec2 stretch, Fog sums, vec2 filled) {
#ifdef GLOWS
  crossing.emitted_outside += crossing.transmittance * mean_decay(max(sums.extinction, 0.0)) * sums.emission;
#endif
#ifdef INTERIORS
  add_fog(sums, crossing.interior, extent(stretch));
  filled = mean(crossing.interior.scattering.rgb) > 0.0 ? stretch : filled;
#endif
  float in_volumes = mean(sums.scattering.rgb);
  Fog blocking = sums;  // that dims the sun and the sky
#ifdef LAYERS
  for (int layer = 0; layer < LAYERS; layer++) {
    float amount = fog_amount * layer_amount(layer, origin.z + direction.z * stretch.x, direction.z, extent(stretch));
    add_fog(sums, layer_fog(layer), amount);
#ifdef LAYER_BLOCKS
    add_fog(blocking, layer_fog(layer), amount * layer_blocks[layer]);
#endif
  }
  filled = in_volumes > 0.5 * mean(sums.scattering.rgb)
               ? filled
               : vec2(stretch.x, min(stretch.y, stretch.x + 1e4 * layer_reach));
#endif
  crossing.through_volumes *= exp(-max(blocking.extinction, 0.0));
  vec3 tau = max(sums.extinction, 0.0), seen = crossing.transmittance * mean_decay(tau);
  vec3 added = seen * max(sums.scattering.rgb, 0.0);
  crossing.scattered += added;
#ifdef GLOWS
  crossing.emitted += seen * sums.emission;
#endif
  crossing.transmittance *= exp(-tau);
  float total = max(mean(sums.scattering.rgb), 1e-30);
  // Reservoir sampling, which stretches what is left of the one number each time.
  float odds = mean(added) / max(mean(crossing.scattered), 1e-30);
  if (odds > 0.0) {
    crossing.filled = vec2(min(crossing.filled.x, filled.x), filled.y);
    crossing.mean_distance = mix(crossing.mean_distance, filled.x + 0.5 * extent(filled) * crowded_share(mean(tau)),
                                 odds);
  }
#ifdef NOTES_STRETCHES
  if (odds > 0.0) note_stretch(filled, mean(tau), mean(added));
#endif
  if (choice < odds) {
    chosen = vec3(filled, mean(tau));
    chosen_hue = added / mean(added);
    crossing.anisotropy = clamp(sums.scattering.a / total, -0.999, 0.999);
    crossing.in_layers = saturate(1.0 - mean(blocking.scattering.rgb) / total);
  }
  choice = min((choice < odds ? choice : choice - odds) / max(choice < odds ? odds : 1.0 - odds, 1e-30), 0.99999);
}

// Reading the nearest voxel of a jittered place filters the grids, on average.
vec3 voxel_jitter(float random) { return fract(random * vec3(61, 283, 1277)) - 0.5; }

void cross_fog(vec3 origin, vec3 direction, vec2 span, uint rays, vec2 random) {
  crossing = Crossing(vec3(1), vec3(1), vec3(0), vec3(0), vec3(0), MISS, 0.0, span.x, 0.0, 0.0, NO_FOG);
#ifdef FOG
  choice = random.x;
  chosen = vec3(span.xx, 1);
  chosen_hue = vec3(1);
  bool from_fog = (rays & VOLUME_SCATTER_RAYS) != 0u;
  add_fog(crossing.interior, interior_sums(origin, direction, vec2(span.x, span.y < ENDLESS ? span.y : span.x), rays),
          1.0 / max(extent(span), 1e-20));
  vec2 within = volumes_span(origin, direction, span);
  int steps = 0, before = 0, after = 0;
#if defined(FOG_GRIDS)
  steps = within.y > within.x ? from_fog ? (2 * fog_steps + 2) / 3 : fog_steps : 0;
#elif defined(PLAIN_VOLUMES)
  steps = within.y > within.x ? min(PLAIN_VOLUMES * PLAIN_VOLUMES, fog_steps) : 0;
#endif
#if defined(LAYERS) || defined(INTERIORS) || (defined(FOG_GRIDS) && defined(PLAIN_VOLUMES))
  // Height layers thin out, so the nearer fog is a stretch of its own.
  before = int(within.x > span.x);
  after = span.y > within.y + layer_reach ? 3 : span.y > within.y + 0.1 * layer_reach ? 2 : 1;
#endif
  const float OPAQUE = 1e-3;
  float per_step = 1.0 / float(max(steps, 1)), from = span.x;
  vec4 parts = around_thick(origin, direction, within);
  for (int step = -before; step < steps + after && crossing.through_volumes != vec3(0); step++) {
    float beyond = step == steps ? 0.1 * layer_reach : step == steps + 1 ? layer_reach : 1e9;
    float to = step < steps ? step_end(parts, float(step + 1) * per_step, from_fog) : min(within.y + beyond, span.y);
    vec2 stretch = vec2(step == 0 ? within.x : from, to);
    vec2 filled = MISS;
    Fog sums = NO_FOG;
    float lobe = fract(random.y * 251.0);
#ifdef PLAIN_VOLUMES
    for (int volume = 0; volume < PLAIN_VOLUMES; volume++) {
      vec2 own = overlap(plain_span(volume, origin, direction), stretch);
      add_with_lobe(sums, Fog(plain_extinctions[volume].rgb, plain_scatterings[volume], plain_emissions[volume]),
                    extent(own) * fog_amount, lobe);
      filled = own.y > own.x ? vec2(min(filled.x, own.x), max(filled.y, own.y)) : filled;
    }
#endif
#ifdef FOG_GRIDS
    ivec3 voxel = voxel_at(origin + direction * mix(stretch.x, stretch.y, random.y),
                           voxel_jitter(random.x + float(step) * GOLDEN));
    Fog own = Fog(voxel_sum(voxel, 0).rgb, voxel_sum(voxel, 1), vec3(0));
#ifdef GLOWS
    own.emission = voxel_sum(voxel, 2).rgb;
#endif
    add_with_lobe(sums, own, step >= 0 && step < steps ? extent(stretch) * fog_amount : 0.0, lobe);
    filled = mean(own.scattering.rgb) > 0.0 ? stretch : filled;
#endif
    cross_stretch(origin, direction, stretch, sums, filled);
    from = stretch.y;
    float goes_on = float(any(greaterThan(crossing.through_volumes, vec3(OPAQUE))));
    crossing.through_volumes *= goes_on;
    crossing.transmittance *= goes_on;
  }
  crossing.scattered = mean(crossing.scattered) * chosen_hue;  // blue haze and a white cloud are lit differently
  float thickness = max(chosen.z, 0.01), depth = -log(max(1.0 - random.y * (1.0 - exp(-thickness)), 1e-9)) / thickness;
  crossing.distance = chosen.x + extent(chosen.xy) * depth * 0.9999;
#endif
}

// From the start of the ray that was crossed last, to a distance along it.
vec3 transmittance_to(vec3 origin, vec3 direction, vec2 span, float random) {
#ifdef FOG
  vec3 tau = volumes_depth(origin, direction, span, false, false, random) + crossing.interior.extinction * extent(span);
  return exp(-max(tau + fog_amount * layers_depth(origin + direction * span.x, direction, extent(span)), 0.0));
#else
  return vec3(1);
#endif
}

// On the way to a light. One that is ENDLESS far away is dimmed only by the layers that block it.
vec3 fog_shadow(vec3 p, vec3 direction, float distance, bool from_fog, float random) {
#ifdef FOG
  vec2 span = vec2(0, distance);
  vec3 tau = volumes_depth(p, direction, span, true, from_fog, random) +
             interior_sums(p, direction, span, SHADOW_RAYS).extinction;
  tau += fog_amount * (distance < ENDLESS ? layers_shadow(p, direction, distance) : layers_blocking(p, direction));
  return exp(-max(tau, 0.0));
#else
  return vec3(1);
#endif
}
