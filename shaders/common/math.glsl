const float PI = 3.14159265;
const float GOLDEN_ANGLE = 2.39996323;
// Steps that spread points evenly over 0..1, and over the unit square (Roberts 2018).
const float GOLDEN = 0.618034;
const vec2 R2 = vec2(0.7548777, 0.5698403);
const float ENDLESS = 1e18;  // a distance whose square is still a float

float mean(vec3 v) { return (v.x + v.y + v.z) / 3.0; }
float square(float x) { return x * x; }
float saturate(float x) { return clamp(x, 0.0, 1.0); }
float ease(float x) { return smoothstep(0.0, 1.0, x); }

// NaN becomes zero, and infinity a number that sums cannot overflow. GLSL lets isnan be always false, so this tests bits.
vec3 finite(vec3 v) {
  bvec3 is_nan = greaterThan(floatBitsToInt(v) & 0x7fffffff, ivec3(0x7f800000));
  return clamp(mix(v, vec3(0), is_nan), -1e15, 1e15);
}
float finite(float x) { return finite(vec3(x)).x; }

vec3 unit_or(vec3 v, vec3 fallback) {
  float size = dot(v, v);
  return size > 1e-36 && size < 1e36 ? v * inversesqrt(size) : fallback;
}

// The mean of exp(-x) over 0..tau, for tau >= 0. The series keeps faint fog from rounding to nothing.
vec3 mean_decay(vec3 tau) {
  return mix((1.0 - exp(-tau)) / max(tau, 0.02), 1.0 - tau * (0.5 - min(tau, 0.02) / 6.0), lessThan(tau, vec3(0.02)));
}
float mean_decay(float tau) { return mean_decay(vec3(tau)).x; }

// The share of 0..tau, from its start, whose middle is the centre of mass of exp(-x). A rational fit.
float crowded_share(float tau) { return (6.0 + min(tau, 1e6)) / (6.0 + min(tau, 1e6) * (2.0 + 0.5 * min(tau, 1e6))); }

// The mean of exp(-x) between any two values. It stops growing at e^30, where all fog is opaque.
float mean_falloff(float from, float to) { return exp(min(-min(from, to), 30.0)) * mean_decay(abs(to - from)); }

// The mean of min(exp(-x), 1) between two values.
float mean_capped_falloff(vec2 ends) {
  float low = min(ends.x, ends.y), high = max(ends.x, ends.y), capped = saturate(-low / max(high - low, 1e-20));
  return mix(mean_falloff(max(low, 0.0), max(high, 0.0)), 1.0, capped);
}

// Two unit vectors at right angles to n and to each other (Duff et al. 2017).
mat2x3 tangents(vec3 n) {
  float side = n.z < 0.0 ? -1.0 : 1.0;
  float a = -1.0 / (side + n.z), b = n.x * n.y * a;
  return mat2x3(1.0 + side * n.x * n.x * a, side * b, -side * n.x, b, side + n.y * n.y * a, -n.y);
}

vec2 turned(vec2 v, vec2 by) { return vec2(v.x * by.x - v.y * by.y, v.x * by.y + v.y * by.x); }
vec2 heading(float angle) { return vec2(cos(angle), sin(angle)); }
