// One beam along this pixel's own ray, through the fog that beam_fog.glsl kept. Steps are evenly spaced in the angle
// seen from where the beam would be a point.
#include "lighting/lamp_quad.glsl"

#pragma vertex
#pragma fragment
#include "common/phase.glsl"
#include "lighting/beam.glsl"
#include "lighting/soft_shadow.glsl"
#include "resources/media/slices.glsl"
#include "resources/dither.glsl"

uniform sampler2D geometry, columns, beam_seen, beam_stretch;
uniform vec4 to_columns;  // scale and offset from this fragment's pixel
uniform vec2 step_range;

const float PIXELS_PER_STEP = 2.0;
const float STEP_BLUR = 0.4;  // of a step: any less of a blur, and the steps show in a gobo as ghosts

out vec4 light;

// The depths at which a ray is within the beam and its blur: in a space with that radius for z, they make a cone.
vec2 beam_depths(Ray ray) {
  vec3 origin = lamp_local(ray.origin - lamp_position), direction = lamp_local(ray.direction);
#ifdef NARROW
  float squeeze = max(length(lamp_axes[0]), length(lamp_axes[1])), blur = BLUR_REACH * PIXEL_BLUR * squeeze;
  vec2 radius = vec2(lamp_lens_radius + blur * pixel_width(0.0), blur * (pixel_width(1.0) - pixel_width(0.0)));
  radius -= lamp_cone_slope * vec2(origin.z, direction.z);
  vec2 span = beam_span(vec3(origin.xy, radius.x), vec3(direction.xy, radius.y), 0.5);
  return overlap(span, below_span(origin.z, direction.z));
#elif defined(SPOT)
  float lens = 2.0 * PIXEL_BLUR * pixel_width(abs((projection * vec4(lamp_position, 1)).z));
  float apex = lamp_lens_apex + lens * inversesqrt(1.0 - square(lamp_cone_cosine));
  return beam_span(vec3(0, 0, apex) - origin, -direction, square(lamp_cone_cosine));
#else
  return vec2(-ENDLESS, ENDLESS);
#endif
}

vec2 column_place;

vec4 filtered(sampler2D slices, float slice) {
  return slice_value(slices, vec2(textureSize(columns, 0)), float(SLAB), clamp(slice, 0.0, slice_count - 1.0), column_place);
}

// Negative where no column gets that far.
vec3 seen_in(float slice) {
  vec4 seen = filtered(beam_seen, slice);
  return seen.a > 0.0 ? seen.rgb / seen.a : vec3(-1);
}

// Fog that thins within a slice is kept as a shorter, even stretch, which would draw a beam in dashes. So a small gap
// toward more fog is closed.
float closed_gap(float gap, float neighbour, float own) {
  const float SMALL = 0.35, LARGE = 0.55, COMPARABLE = 0.1;
  return gap * (1.0 - ease(neighbour / (COMPARABLE * own)) * (1.0 - smoothstep(SMALL, LARGE, gap)));
}

// The light that a unit of scattering at p sends to the camera, unshadowed. It moves p to where its shadow is.
vec3 scattered_at(inout vec3 p, vec3 view, float depth, float g) {
#ifdef NARROW
  BeamPoint beam = beam_at(p, pixel_width(depth));
  p = beam.unblurred;
  return vec3(beam.irradiance * phase(dot(view, beam.to_light), g) * reach_fade(p));
#else
  vec3 offset = lamp_position - p;
  float away2 = dot(offset, offset) + 1e-30, cosine = dot(view, offset) * inversesqrt(away2);
  float radius2 = square(lamp_radius) + square(2.0 * PIXEL_BLUR * pixel_width(depth));
  return vec3(spot_fade(p, radius2) * reach_fade(p) * phase(cosine, g) / softened(away2, radius2));
#endif
}

void main() {
  Ray ray = ray_through(gl_FragCoord.xy - sample_offset);
  float surface = texelFetch(geometry, ivec2(gl_FragCoord.xy), 0).x, speed = length(ray.direction);
  // Within a pixel of a wall, a lookup may count as outside it.
  vec2 span = overlap(beam_depths(ray), vec2(sampled_range.x, min(surface > 0.0 ? surface - 0.5 * pixel_width(surface) : ENDLESS, sampled_range.y)));
  if (!(span.y > span.x)) discard;

  // Depths are measured from the closest approach, and lengths in units of depth.
  vec3 view = ray.direction / speed, to_lamp = (lamp_position - ray.origin) / speed;
  float closest = dot(to_lamp, view), lens = (lamp_radius + PIXEL_BLUR * pixel_width(max(closest, 0.0))) / speed;
#ifdef NARROW
  lens = min(lens / lamp_cone_slope, 100.0 * (span.y + abs(closest)));
#endif
  float miss2 = square(length(to_lamp - view * closest)) + square(lens) + 1e-18, miss = sqrt(miss2);
  float wanted = clamp(extent(span) * speed / (PIXELS_PER_STEP * pixel_width(span.x)), step_range.x, step_range.y);
  float steps_per_radian = wanted / atan(miss * extent(span) + 1e-30, miss2 + (span.x - closest) * (span.y - closest));

  column_place = gl_FragCoord.xy * to_columns.xy + to_columns.zw;
  float first = floor(slice_at(span.x)), last = min(slice_at(span.y), slice_count - 0.5);
  float noise = dither(ivec2(gl_FragCoord.xy)), tap = noise, offset = sample_of.y > 1.0 ? noise : 0.5;
  vec2 turn = heading(2.0 * PI * noise);
  vec3 sum = vec3(0), before = seen_in(first - 1.0), seen = seen_in(first);
  for (float slice = first; slice < last; slice++) {
    vec3 after = seen_in(slice + 1.0);
    vec4 stretch = filtered(beam_stretch, slice);
    stretch /= max(stretch.w, 1e-36);
    float own = max(mean(seen), 1e-36), g = clamp(stretch.z, -0.99, 0.99);
    vec2 beside = vec2(mean(before), after.r < 0.0 ? own : mean(after));
    vec2 shares = vec2(closed_gap(stretch.x, beside.x, own), 1.0 - closed_gap(1.0 - stretch.y, beside.y, own));
    vec2 depths = vec2(slice_depth(slice), slice_depth(slice + 1.0)), filled = mix(depths.xx, depths.yy, shares);
    // Density runs on toward the neighbours', so that no slice shows as a step.
    beside = mix(vec2(own), beside, greaterThan(beside, vec2(0)));
    float rise = clamp((beside.y - beside.x) / (2.0 * own), -2.0, 2.0) / max(extent(filled), 1e-30);

    vec2 part = overlap(span, filled) - closest;
    float angle = atan(miss * extent(part) + 1e-30, miss2 + part.x * max(part.x, part.y));
    float steps = part.y > part.x && stretch.w > 0.0 ? ceil(min(angle * steps_per_radian, step_range.y)) : 0.0;
    float step_angle = angle / max(steps, 1.0), lead = tan(min(offset * step_angle, 1.57)), stride = tan(min(step_angle, 1.57));
    vec3 centre = point_on(ray, closest + (steps > 0.0 ? (part.x + part.y) / 2.0 : 0.0)), in_slice = vec3(0);
    mat2x3 disc = source_disc(unit_or(centre - lamp_position, vec3(0, 0, 1)));
    Penumbra around = find_penumbra(centre, disc, turn, steps > 0.0 ? 3 : 0);
    float x = part.x + (miss2 + part.x * part.x) * lead / nonzero(miss - part.x * lead);
    for (float step = 0.0; step < steps; step++) {
      float depth = closest + x, weight = (x * x + miss2) * (1.0 + rise * (depth - (filled.x + filled.y) / 2.0));
      vec3 p = point_on(ray, depth), scattered = scattered_at(p, view, depth, g);
      scattered *= lamp_pattern(p, STEP_BLUR * step_angle) * through_water(p, 0.0);
      in_slice += weight * scattered * shadow_tap(p, disc, turn * sqrt(fract(tap)), around);
      turn = turned(turn, heading(GOLDEN_ANGLE));
      tap += R2.x;
      x += (miss2 + x * x) * stride / nonzero(miss - x * stride);
    }
    sum += finite(in_slice * max(seen, 0.0) * lamp_transmittance(centre) * (step_angle / (miss * max(extent(shares), 1e-6))));
    before = seen;
    seen = after;
  }
  light = vec4(max(finite(sum * lamp_strength * lamp_fog_factor), 0.0), 0);
}
