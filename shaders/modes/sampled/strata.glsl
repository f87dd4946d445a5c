// A pixel's samples share out each step of uneven fog. Each takes the light from the stratum where it took the density,
// so that together they resolve the product of the two. Thick fog is integrated whole.
#include "modes/sampled/lit_froxel.glsl"

// Returns where in its stretch the sample starts, 0..1.
float narrow_to_stratum() {
#ifdef STRATIFIED
  const float THICK = 1.0;
  float strata = froxel.tau < THICK ? sample_of.y : 1.0, at = step_offset() * strata, stratum = floor(at);
  vec3 start = froxel_point(stratum / strata);
  froxel.stretch = strata > 1.0 ? distance(start, froxel_point((stratum + 1.0) / strata)) : froxel.stretch;
  froxel.start = strata > 1.0 ? start : froxel.start;
  froxel.tau /= strata;
  return fract(at + GOLDEN * stratum);
#else
  return step_offset();
#endif
}
