// A lamp's light along a froxel: 1/r^2 in closed form, and all else at points that are evenly spaced in the angle
// seen from the lamp (Kulla and Fajardo 2012).
#include "modes/sampled/strata.glsl"
#include "lighting/lamp_stretch.glsl"
#include "lighting/soft_shadow.glsl"

vec3 respond(vec3 to_light) { return vec3(phase(dot(froxel.view, to_light), froxel.g)); }

#ifdef AREA_POINTS
#include "lighting/area.glsl"
#endif

// The mean of a spot's edge fade along a stretch. The fade is too narrow for the steps to find, so this takes Gauss's
// eight points on a parabola through both ends and the point halfway in angle, each given from the lamp.
float mean_spot_fade(vec3 from, vec3 halfway, vec3 to) {
  const vec4 PLACES = vec4(0.1834346, 0.5255324, 0.7966665, 0.9602899);
  const vec4 WEIGHTS = vec4(0.1813419, 0.1568533, 0.1111905, 0.0506143);
  float radius2 = square(lamp_radius);
  vec3 fades = vec3(spot_edge(from, radius2), spot_edge(halfway, radius2), spot_edge(to, radius2));
  vec4 even = fades.y + ((fades.x + fades.z) / 2.0 - fades.y) * PLACES * PLACES,
       odd = (fades.z - fades.x) / 2.0 * PLACES;
  return dot(WEIGHTS, smoothstep(0.0, 1.0, even - odd) + smoothstep(0.0, 1.0, even + odd));
}

// For angles below a right angle, to a part in a thousand.
float quick_tan(float angle) {
  float squared = angle * angle;
  return angle * (2.4674011 - squared * (0.1775 + 0.0047 * squared)) / max(2.4674011 - squared, 1e-6);
}

// How many a step needs that is so long as the lamp sees it: one, unless the shadow map may have an edge there.
float shadow_lookups(vec3 p, float across) {
#if defined(BOUNDS_CELL) && !defined(TRACED)
  float depth;
  vec2 bounds = bounds_around(shadow_texel(p, depth));
  if (depth > bounds.x && depth <= bounds.y)
    return clamp(ceil(across / (2.0 * lookup_spacing(texel_width(p)))), 1.0, float(light_steps + 3));
#endif
  return 1.0;
}

#include "modes/sampled/rod_light.glsl"

// Its first step is `offset` of a step in.
vec3 lamp_light(float offset) {
#ifdef ROD
  return rod_light(offset);
#endif
  // Dense fog shows only its front.
  float tau = min(froxel.tau, 3.0), stretch = max(froxel.stretch * (tau + 1e-9) / (froxel.tau + 1e-9), 1e-9);
  LitStretch lit = lit_stretch(froxel.start, froxel.view, stretch, 0.25 * pixel_width(froxel.far_depth));
  vec3 beside = lit.beside;
  float density = tau / stretch, x = lit.x, way = lit.way, miss2 = lit.miss2, angle = lit.angle;
  float steps = clamp(ceil(max(angle * lit_steps_per_radian, density * way)), 1.0, float(2 * light_steps));
  float first = sqrt(x * x + miss2), last = sqrt(square(x + way) + miss2), halfway = x + way * first / (first + last);
  float fade = 1.0;
#ifdef SPOT
  fade = mean_spot_fade(beside + froxel.view * x, beside + froxel.view * halfway, beside + froxel.view * (x + way));
#endif

  float step_angle = angle / steps;
#ifdef JITTERED
  float lead = tan(offset * step_angle), stride = quick_tan(min(step_angle, 1.57)), curvature = 1.0;
#else
  float lead = quick_tan(0.5 * step_angle), stride = 2.0 * lead / max(1.0 - lead * lead, 1e-6);
  float curvature = 1.0 + square(density * way / steps) / 24.0;  // what midpoints miss of an exponential
#endif
  x = turned_on(lit, x, lead);

  vec3 closest = lamp_position + beside, centre = closest + froxel.view * (steps > 1.0 ? halfway : x);
  mat2x3 disc = source_disc(unit_or(centre - lamp_position, vec3(0, 0, 1)));
  vec2 turn = slice_turn();
  float effort = lit_steps_per_radian / 5.0;
  Penumbra around = find_penumbra(centre, disc, turn, int(clamp(effort, 3.0, 10.0)));
  float taps = around.near_radius > 0.0 ? ceil(max(effort, 1.0) / steps) : 1.0, first_lookup = lookup_offset(offset);
  vec3 sum = vec3(0);
  float total = 0.0;
  for (int step = 0; step < int(steps); step++) {
    vec3 p = closest + froxel.view * x;
#ifdef AREA_POINTS
    vec3 scattered = area_light(p, vec2(0.5)) * (x * x + miss2);
#else
    vec3 scattered = vec3(phase(-x * inversesqrt(x * x + miss2), froxel.g));
#endif
    scattered *= lamp_pattern(p, 0.5 * max(step_angle, pixel_width(froxel.far_depth) * inversesqrt(x * x + miss2)));
    float weight = spot_fade(p) + 1e-3;
    scattered *= exp(density * min(lit.front - x, 0.0));
    // Lookups are spread over the step where that may hold an edge.
    float width = step_angle * (x * x + miss2) / lit.miss;
    float lookups = shadow_lookups(p, step_angle * sqrt(x * x + miss2)), spread = lookups > 1.0 ? width : 0.0;
    lookups = max(lookups, taps);
#ifdef WATER_SIDE
    vec2 ends = clamp(x + width * (vec2(0, 1) - offset), lit.x, lit.x + way);
    scattered *= through_water(closest + froxel.view * ends.x, closest + froxel.view * ends.y, lookup_spacing(0.0),
                               2 * light_steps, offset);
#endif
    vec3 seen = vec3(0);
    for (float tap = 0.0; tap < lookups; tap++) {
      float along = clamp(x + spread * ((tap + first_lookup) / lookups - offset), lit.x, lit.x + way);
      vec2 on_source = penumbra_tap(turn, step * int(lookups) + int(tap));
      seen += shadow_tap(closest + froxel.view * along, disc, on_source, around);
      turn = turned(turn, heading(GOLDEN_ANGLE));
    }
    sum += weight * scattered * reach_fade(p) * seen / lookups;
    total += weight;
    x = turned_on(lit, x, stride);
  }
  vec3 arriving = lamp_strength * lamp_fog_factor * fade * lamp_transmittance(centre);
  return way > 0.0 ? finite(arriving * sum * angle * curvature / (lit.miss * total * stretch * mean_decay(tau)))
                   : vec3(0);
}
