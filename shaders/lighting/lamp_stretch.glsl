// The part of a stretch of ray that a lamp shines on, for equi-angular sampling (Kulla and Fajardo 2012).
#include "lighting/lamp.glsl"

// x runs along the ray from its closest approach to the lamp.
struct LitStretch {
  vec3 beside;  // from the lamp to that closest point
  float front;  // x at the start of the whole stretch
  float x, way;  // where the lit part starts, and its length
  float miss2, miss;  // the distance at the closest point. The lamp's radius, or the ray's own, caps the light there
  float angle;  // that the lit part fills as seen from the lamp; over `miss` it is the integral of 1 / r^2
};

LitStretch lit_stretch(vec3 start, vec3 view, float stretch, float ray_radius) {
  float front = dot(start - lamp_position, view);
  vec3 beside = start - lamp_position - view * front;
  float within_reach = sqrt(max(1.0 / max(square(lamp_per_reach), 1e-30) - dot(beside, beside), 0.0));
  vec2 span = overlap(vec2(0, stretch), vec2(-within_reach, within_reach) - front);
#if defined(SPOT) || defined(AREA_POINTS)
  vec3 from_tip = from_apex(start) - vec3(0, 0, lamp_lens_apex);
  vec2 beam = beam_span(-from_tip, -lamp_local(view), square(lamp_cone_cosine));
  span = lamp_cone_cosine < -0.5 ? span : overlap(span, beam);
#endif
  float x = front + min(span.x, stretch), way = extent(span);
  float miss2 = softened(dot(beside, beside)) + square(ray_radius) + 1e-18, miss = sqrt(miss2);
  return LitStretch(beside, front, x, way, miss2, miss, atan(miss * way + 1e-30, miss2 + x * (x + way)));
}

// The x that is seen an angle of the given tangent farther on, by the tangent's addition rule.
float turned_on(LitStretch lit, float x, float tangent) {
  return (x + lit.miss * tangent) / nonzero(1.0 - x * tangent * (1.0 / lit.miss));
}
