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
