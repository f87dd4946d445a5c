// The colour ramp, which multiplies the light that each point of the fog sends to the camera.
#include "common/math.glsl"
#include "resources/camera.glsl"

uniform sampler2D tint_ramp;
uniform vec2 tint_range;  // where the ramp starts, and its length
uniform bool tint_by_height;

// The place on the ramp at a ray's origin, and its change per unit of depth.
vec2 ramp_line(Ray ray) {
  vec2 line = tint_by_height ? vec2(ray.origin.z, ray.direction.z) : vec2(-eye_depth, length(ray.direction));
  return (line - vec2(tint_range.x, 0)) / tint_range.y;
}

vec3 tint_at(Ray ray, float depth) {
#ifdef TINT
  float size = float(textureSize(tint_ramp, 0).x), place = saturate(dot(ramp_line(ray), vec2(1, depth)));
  return textureLod(tint_ramp, vec2((0.5 + place * (size - 1.0)) / size, 0.5), 0.0).rgb;
#else
  return vec3(1);
#endif
}

// Its mean over even fog between two depths, at points that each stand for an equal share of the light.
vec3 mean_tint(Ray ray, vec2 span, float tau, int points) {
  tau = max(tau, 0.01);
  vec3 sum = vec3(0);
  for (int index = 0; index < points; index++) {
    float share = (float(index) + 0.5) / float(points);
    sum += tint_at(ray, mix(span.x, span.y, -log(1.0 - share * (1.0 - exp(-tau))) / tau));
  }
  return sum / float(points);
}
