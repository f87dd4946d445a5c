#include "resources/media/splat.glsl"

#pragma vertex
void main() { place_splat(); }

#pragma fragment
#include "modes/sampled/strata.glsl"
#include "lighting/sun.glsl"
#include "lighting/soft_shadow.glsl"

// The share of the sun that even steps through the froxel see, `lead` into the first. They are spread `across` the
// column too, or a shaft thinner than that would be lost, and fine stripes would alias.
vec3 walk(int steps, float lead, mat2x3 across, float penumbra) {
  float tau = min(froxel.tau, 4.0), decay = exp(-tau / float(steps)), weight = 1.0, total = 0.0;
  vec3 stride = mat3(to_sun) * froxel.view * (froxel.stretch * (tau + 1e-9) / (froxel.tau + 1e-9) / float(steps));
  vec3 p = to_sun_space(froxel.start) + stride * lead, seen = vec3(0);
  vec2 turn = turned(slice_turn(), heading(2.0 * PI * lead));
  vec2 aside = fract((splat_slice * 4.0 + floor(4.0 * lead)) * float(steps) * R2 + step_offset() * vec2(1, 5));
  for (int step = 0; step < steps; step++) {
    float depth;
    vec2 off_centre, in_penumbra = penumbra_tap(turn, 4 * step + int(4.0 * lead)) * penumbra;
    ivec2 texel = cascade_texel(p + across * (aside - 0.5) + vec3(in_penumbra, 0), depth, off_centre);
    seen += weight * shadow_test(texel, depth);
    total += weight;
    weight *= decay;
    p += stride;
    aside = fract(aside + R2);
    turn = turned(turn, heading(GOLDEN_ANGLE));
  }
  return seen / total;
}

// A sun's edges are long and straight, so steps would show as bands. Each of four neighbouring froxels walks from
// another quarter, and where any meets an edge they all take the other three walks too.
vec3 unshadowed_share(mat2x3 across, float penumbra) {
  int quarter = (int(gl_FragCoord.x) & 1) * 2 + (int(gl_FragCoord.y) & 1), walks = 1;
  vec3 seen = vec3(0);
  for (int index = 0; index < walks; index++) {
    seen += walk(2 * light_steps, 0.125 + 0.25 * float((quarter + index) & 3), across, penumbra);
    float partly = seen.g * (1.0 - seen.g) + fwidth(seen.g);
    walks = index == 0 && partly + fwidth(partly) > 1e-4 ? 4 : walks;
  }
  return seen / float(walks);
}

void main() {
  read_froxel();
  float lead = narrow_to_stratum();
  choose_cascade(froxel.start, froxel.start + froxel.view * froxel.stretch);
  mat2x3 disc = tangents(sun_direction);
  vec3 p = froxel_point(lead);
  float penumbra = find_penumbra(p, disc, slice_turn(), 4).radius, clear_to = this_column().w;
  // Beside a wall, lookups that stray would see past it.
  mat2x3 across = mat3(to_sun) * (mat2x3(ray_origins) + mat2x3(ray_directions) * froxel.far_depth);
  across *= float(froxel.far_depth < 0.99 * clear_to || clear_to >= sampled_range.y);
#ifdef JITTERED
  vec3 share = walk(2 * light_steps, lead, across, penumbra) * sun_transmittance(p, sun_direction);
#else
  vec3 transmittance = sun_transmittance(froxel_point(GAUSS_POINTS.x), sun_direction) + sun_transmittance(froxel_point(GAUSS_POINTS.y), sun_direction);
  vec3 share = unshadowed_share(across, penumbra) * transmittance / 2.0;
#endif
  light = vec4(sun_strength * sun_factors.x * share * phase(dot(froxel.view, sun_direction), froxel.g), 0);
}
