// A froxel as the passes that light it see it. Each adds the mean light that a unit of scattering there sends
// to the camera, weighted by the transmittance within the froxel.
#include "common/phase.glsl"
#include "lighting/transmittance.glsl"
#include "modes/sampled/traced_share.glsl"
#include "resources/media/froxels.glsl"

uniform int light_steps;

struct Froxel {
  vec3 start, view;  // where its fog begins, and the ray's unit direction
  float stretch, far_depth, g, tau;
} froxel;

void read_froxel() {
  vec4 span = texelFetch(light_spans, froxel_texel(), 0);
  Ray ray = ray_through(column_pixel());
  float speed = length(ray.direction);
  froxel = Froxel(point_on(ray, span.x), ray.direction / speed, (span.y - span.x) * speed, span.y, span.z, span.w);
}

const vec2 GAUSS_POINTS = 0.5 + vec2(-0.5, 0.5) / sqrt(3.0);

// Evenly spaced `share`s give points that each send the camera as much of a uniform light.
vec3 froxel_point(float share) {
  float tau = max(froxel.tau, 0.01);
#ifdef JITTERED
  // A thick froxel is all that its pixel shows. Samples that take turns with Gauss's points leave no noise in it.
  share = mix(share, 0.5 + sign(share - 0.5) * (GAUSS_POINTS.y - 0.5), smoothstep(1.0, 3.0, tau));
#endif
  return froxel.start + froxel.view * (froxel.stretch * -log(max(1.0 - share * (1.0 - exp(-tau)), 1e-9)) / tau);
}

#ifdef THICK_FOG
// A lamp's light dies within a thick froxel, so no one point can stand for it. Only next to the lamp does `p`,
// where most of the light comes from.
vec3 froxel_transmittance_to(vec3 p, vec3 lamp, float radius, float index) {
  float seen = distance(froxel.start, froxel_point(GAUSS_POINTS.y));
  float thickness = smoothstep(0.3, 1.0, froxel.tau) * ease(distance(p, lamp) / max(seen, 1e-18) - 1.0);
  int points = thickness > 0.0 ? 2 : 1;
  vec3 sum = vec3(0);
  for (int point = 0; point < points; point++)
    sum += transmittance_to(mix(p, froxel_point(GAUSS_POINTS[point]), thickness), lamp, radius, index);
  return sum / float(points);
}
#define transmittance_to froxel_transmittance_to
#endif

#ifdef DEEP_MAPS
#include "modes/sampled/thick_sky.glsl"
#define sky_transmittance thick_sky_transmittance
#endif

// Where a shadow map holds an edge, lookups along a froxel lie this close, so that they integrate it. Any farther
// apart, and a row of thin shafts would alias into streaks.
float lookup_spacing(float texel_width) {
  float spacing = max(texel_width, 0.5 * pixel_width(froxel.far_depth));
#ifdef JITTERED
  spacing *= sample_of.y;  // the samples fill each other's gaps
#endif
  return spacing;
}

// Neighbouring columns start theirs at other places, so that what little aliasing is left forms no pattern.
float lookup_offset(float offset) {
#ifdef JITTERED
  return offset;
#else
  return fract(dot(floor(column_pixel()), R2) + GOLDEN * splat_slice);
#endif
}

// Shadow lookups take other places in the penumbra in every slice, so that a column averages over all of it.
vec2 slice_turn() { return turned(splat_turn, heading(2.0 * PI * step_offset())); }

vec2 penumbra_tap(vec2 turn, int step) {
  return turn * sqrt(fract(splat_slice * R2.x + float(step) * R2.y + 7.0 * step_offset()));
}
