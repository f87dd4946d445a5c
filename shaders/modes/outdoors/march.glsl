// What has no closed form along a pixel's ray: its clouds, and the share of its air that lies in shadow.
#include "modes/outdoors/air.glsl"
#include "modes/outdoors/clouds.glsl"
#include "resources/dither.glsl"
#include "surfaces/planes.glsl"
#if defined(SHAFTS) || defined(SUN_SHADOW)
#include "lighting/sun.glsl"
#include "lighting/transmittance.glsl"
#endif

uniform int shaft_steps, stride;  // the second in pixels to a texel
uniform bool skip_sky;
uniform float highest_caster, shadow_blur;

layout(location = 0) out vec4 cloud_sums;  // light, transmittance
layout(location = 1) out vec4 shade_sums;  // the ray's length, the clouds' distance, and the shade up to each of those

#ifdef SHAFTS
// Of the air's light from the start of the span to each of two distances.
vec2 shaded_shares(vec3 origin, vec3 view, vec2 span, vec2 ends, float jitter) {
  const float DEEPEST = 4.0;  // the optical depth past which shadows do not show
  const float CLEARANCE = 1.05;  // so that the march ends above all that casts
  vec3 start = origin + view * span.x;
  ends = max(ends - span.x, 0.0);
  float sight = DEEPEST / max(mean(air_molecules.rgb + air_aerosols.rgb), 1e-12);
  float under_casters = view.z > 0.0 ? CLEARANCE * max(highest_caster - start.z, 0.0) / max(view.z, 1e-9) : ENDLESS;
  // A ray that goes down and meets nothing keeps its mean shade past the air's base, where no ground shows shadows.
  float over_base = view.z < 0.0 && ends.x > 0.1 * ENDLESS ? (air_base - start.z) / min(view.z, -1e-9) : ENDLESS;
  float reach = max(min(min(ends.x, sight), min(under_casters, over_base)), 0.0), from = 0.0, before = 1.0;
  float mean_shade = 0.0;
  vec2 shaded = vec2(0);
  int steps = under_casters > 0.0 && ends.x > 0.0 ? shaft_steps + 1 : 0;  // the last stands for all the rest
  for (int step = 1; step <= steps; step++) {
    float share = float(step) / float(shaft_steps), depth;
    float to = step < steps ? reach * share * mix(share, 1.0, 0.3) : ends.x;
    vec3 p = start + view * min(mix(from, to, jitter), reach);
    choose_cascade(p, p);
    ivec2 texel = shadow_texel(p, depth);
    float shade = 1.0 - mean(shadow_test(texel, depth) * sun_transmittance(p, sun_direction));
    shade = step == steps && reach >= over_base ? mean_shade : shade;
    mean_shade += shade / float(shaft_steps);
    float after = mean(air_transmittance(start, view, to));
    shaded += shade * (before - after) * clamp((ends - from) / max(to - from, 1e-18), 0.0, 1.0);
    before = after;
    from = to;
  }
  vec2 last = vec2(mean(air_transmittance(start, view, ends.x)), mean(air_transmittance(start, view, ends.y)));
  return clamp(shaded / max(1.0 - last, 1e-6), 0.0, 1.0);
}
#endif

// The share of the brightest sun that mountains leave to a cloud. Light spreads in it, which blurs their shadows.
vec3 past_surfaces(vec3 p, bool has_cloud, float jitter) {
  vec3 seen = vec3(1);
#ifdef SUN_SHADOW
  const int TAPS = 32;
  mat2x3 disc = tangents(sun_direction) * shadow_blur;
  vec2 turn = heading(2.0 * PI * jitter);
  choose_cascade(p - disc[0] - disc[1], p + disc[0] + disc[1]);
  for (int tap = 0; tap < (has_cloud ? TAPS : 0); tap++) {
    float depth;
    ivec2 texel = shadow_texel(p + disc * turn * ((float(tap) + jitter) / float(TAPS)), depth);
    seen -= (1.0 - shadow_test(texel, depth)) / float(TAPS);
    turn = turned(turn, heading(GOLDEN_ANGLE));
  }
#endif
  return max(seen, 0.0);
}

void main() {
  ivec2 texel = ivec2(gl_FragCoord.xy), pixel = min(texel * stride, ivec2(pixel_count) - 1);
  Ray ray = ray_through(vec2(pixel) + 0.5);
  float depth = texelFetch(geometry, pixel, 0).x, speed = length(ray.direction), jitter = dither(texel);
  vec3 view = ray.direction / speed;
  vec2 span = vec2(max(depth_range.x, fog_start(ray)), depth > 0.0 || skip_sky ? depth : ENDLESS) * speed;
  Clouds clouds = clouds_along(ray.origin, view, span, jitter);
  shade_sums = vec4(min(span.y, ENDLESS), clouds.distance / max(1.0 - clouds.transmittance, 1e-9), 0, 0);
  vec3 lit = past_surfaces(ray.origin + view * shade_sums.y, clouds.transmittance < 1.0, jitter);
  cloud_sums = vec4(clouds.light[0] * lit + clouds.light[1], clouds.transmittance);
#ifdef SHAFTS
  shade_sums.zw = shaded_shares(ray.origin, view, span, shade_sums.xy, jitter);
#endif
}
