// A froxel's sums over all volumes, each integrated along its part of the ray:
//   0  optical depth; the weight's first moment
//   1  scattering; its mean times the anisotropy
//   2  emission; the weight's second moment
//   3  of negative density: optical depth, first moment, second moment
// The moments are of the place within the slice, 0..1. They say which stretch of it the fog fills.
#include "common/math.glsl"

float least(vec3 v) { return min(v.x, min(v.y, v.z)); }

// Fog that only glows must have a place too.
float fog_weight(vec3 tau, vec3 emission) { return mean(tau) + 1e-6 * mean(emission); }

// The evenly filled stretch that has these moments. That of thick fog may reach past the slice.
vec2 filled_stretch(float weight, float first, float second) {
  float centre = first / max(weight, 1e-36);
  float half_width = sqrt(3.0 * max(second / max(weight, 1e-36) - centre * centre, 1e-9));
  return max(centre + vec2(-half_width, half_width), 0.0);
}
