// Deep shadow maps (Lokovic and Veach 2000). A ray from the light keeps the depths at which set shares of its optical
// depth are reached. Unlike optical depths, these can be interpolated between rays, however sharp the fog's edge.
// A map is five squares in a row: the whole optical depth with a weight, and then sixteen depths times that weight.
#include "common/math.glsl"

// The shares are of this much at most. The last depth is where all the rest is reached.
const float KNOWN_DEPTH = 10.0;

// Close together where most of the light is left.
vec4 knot_shares(vec4 knots) {
  vec4 even = clamp(knots / 14.0, 0.0, 1.0);
  return even * (0.1 + even * (0.4 + 0.5 * even * even));
}

// The directions of the sky's maps, as sphere_directions in renderer/resources/sampling.py spreads them.
const int DEEP_SKY_MAPS = 16;

vec3 deep_sky_direction(int light) {
  float z = 1.0 - (2.0 * float(light) + 1.0) / float(DEEP_SKY_MAPS);
  return vec3(heading(2.0 * PI * GOLDEN * float(light)) * sqrt(1.0 - z * z), z);
}
