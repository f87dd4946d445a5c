// The light of an area lamp of radiance 1 at a point, weighted by `respond`, which the including file defines.
#include "lighting/lamp.glsl"

// Van Oosterom and Strackee 1983, for two triangles. Unlike a sum over corners it holds for a small, distant lamp.
float rectangle_solid_angle(vec2 low, vec2 high, float height) {
  vec3 a = vec3(low, height), b = vec3(high.x, low.y, height), c = vec3(high, height), d = vec3(low.x, high.y, height);
  float la = length(a), lb = length(b), lc = length(c), ld = length(d);
  float volume = height * (high.x - low.x) * (high.y - low.y) + 1e-36, diagonal = la * lc + dot(a, c);
  return 2.0 * (atan(volume, diagonal * lb + dot(a, b) * lc + dot(b, c) * la) +
                atan(volume, diagonal * ld + dot(a, d) * lc + dot(d, c) * la));
}

// `jitter`, in 0..1, places the points within their cells.
vec3 area_light(vec3 p, vec2 jitter) {
  vec3 local = lamp_local(p - lamp_position);
  float height = max(-local.z, 1e-7 * lamp_radius);
  vec2 half_size = lamp_half_size;
  // The spread lets only the part of the lamp within this distance of the point's foot shine on it.
  float footprint = height * lamp_spread;
  // An ellipse counts as a rectangle of its area, unless the footprint is small enough to trace its outline.
  float outlined = lamp_is_round * saturate(2.0 - 2.0 * footprint / min(half_size.x, half_size.y));
  half_size *= mix(1.0, sqrt(PI) / 2.0, lamp_is_round - outlined);
  vec2 low = max(-half_size - local.xy, -footprint), high = max(min(half_size - local.xy, footprint), low);

  // Points are evenly spaced in x / (|x| + height), which is nearly even in angle.
  vec2 first = low / (abs(low) + height), last = high / (abs(high) + height);
  vec3 sum = vec3(0);
  float total = 1e-36;
  for (int cell = 0; cell < AREA_POINTS * AREA_POINTS; cell++) {
    vec2 warped = mix(first, last, (vec2(cell % AREA_POINTS, cell / AREA_POINTS) + jitter) / float(AREA_POINTS));
    vec2 slope = warped / max(1.0 - abs(warped), 1e-6), stretch = abs(slope) + 1.0;
    float cosine = inversesqrt(dot(slope, slope) + 1.0);
    float weight = square(stretch.x * stretch.y * cosine) * cosine;
    float rim = length((local.xy + slope * height) / half_size);
    float shines = saturate(1.0 - length(slope) / lamp_spread) * (1.0 - outlined * smoothstep(0.9, 1.1, rim));
    sum += weight * shines * respond((lamp_axes[0] * slope.x + lamp_axes[1] * slope.y + lamp_axes[2]) * cosine);
    total += weight;
  }
  return local.z < 0.0 ? sum / total * rectangle_solid_angle(low, high, height) : vec3(0);
}
