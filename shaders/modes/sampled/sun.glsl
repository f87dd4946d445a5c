#include "resources/media/splat.glsl"

#pragma vertex
void main() { place_splat(); }

#pragma fragment
#include "modes/sampled/lit_froxel.glsl"
#include "lighting/sun.glsl"
#include "lighting/soft_shadow.glsl"

// The share of the sun that even steps through the froxel see, starting `quarter` quarters into the first.
vec3 walk(int quarter, float penumbra) {
  int steps = 2 * light_steps;
  float tau = min(froxel.tau, 4.0), decay = exp(-tau / float(steps)), weight = 1.0, total = 0.0;
  vec3 stride = mat3(to_sun) * froxel.view * (froxel.stretch * (tau + 1e-9) / (froxel.tau + 1e-9) / float(steps));
  vec3 p = to_sun_space(froxel.start) + stride * (0.125 + 0.25 * float(quarter)), seen = vec3(0);
  vec2 turn = turned(slice_turn(), heading(float(quarter) * PI / 2.0));
  for (int step = 0; step < steps; step++) {
    float depth;
    ivec2 texel = cascade_texel(p + vec3(penumbra_tap(turn, 4 * step + quarter) * penumbra, 0), depth);
    seen += weight * shadow_test(texel, depth);
    total += weight;
    weight *= decay;
    p += stride;
    turn = turned(turn, heading(GOLDEN_ANGLE));
  }
  return seen / total;
}

// A sun's edges are long and straight, so steps would show as bands. Each of four neighbouring froxels walks from
// another quarter, and where any meets an edge they all take the other three walks too.
vec3 unshadowed_share(float penumbra) {
  int quarter = (int(gl_FragCoord.x) & 1) * 2 + (int(gl_FragCoord.y) & 1), walks = 1;
  vec3 seen = vec3(0);
  for (int index = 0; index < walks; index++) {
    seen += walk((quarter + index) & 3, penumbra);
    float partly = seen.g * (1.0 - seen.g) + fwidth(seen.g);
    walks = index == 0 && partly + fwidth(partly) > 1e-4 ? 4 : walks;
  }
  return seen / float(walks);
}

void main() {
  read_froxel();
  choose_cascade(froxel.start, froxel.start + froxel.view * froxel.stretch);
  mat2x3 disc = tangents(sun_direction);
  vec3 p = froxel_point(step_offset());
  float penumbra = penumbra_radius(p, disc, slice_turn(), 4);
#ifdef JITTERED
  vec3 share = shadow_at(p + disc * penumbra_tap(slice_turn(), 0) * penumbra) * sun_transmittance(p, sun_direction);
#else
  vec3 transmittance = sun_transmittance(froxel_point(GAUSS_POINTS.x), sun_direction) + sun_transmittance(froxel_point(GAUSS_POINTS.y), sun_direction);
  vec3 share = unshadowed_share(penumbra) * transmittance / 2.0;
#endif
  light = vec4(sun_strength * sun_factors.x * share * phase(dot(froxel.view, sun_direction), froxel.g), 0);
}
