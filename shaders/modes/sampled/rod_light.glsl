// A rod's light along a froxel, for lamp_light.glsl. It falls off as 1/r from the point of the rod that is nearest to
// the ray, so steps are evenly spaced in the inverse hyperbolic sine (Novak et al. 2012).
#ifdef ROD
// In the lamp's space.
vec3 nearest_on_rod(vec3 start, vec3 view) {
  float passing = -dot(start.yz, view.yz) / (dot(view.yz, view.yz) + 1e-6);
  return vec3(clamp((start + view * passing).xy, -lamp_rod.xy, lamp_rod.xy), 0);
}

vec3 rod_light(float offset) {
  const float STEPS_PER_UNIT = 0.12;  // of the inverse sine, for each step per radian
  // Dense fog shows only its front.
  float tau = min(froxel.tau, 3.0), stretch = max(froxel.stretch * (tau + 1e-9) / (froxel.tau + 1e-9), 1e-9);
  vec3 start = lamp_local(froxel.start - lamp_position), view = lamp_local(froxel.view);
  start -= nearest_on_rod(start, view);
  float front = dot(start, view), miss = length(vec2(length(start - view * front), lamp_rod.y)) + 1e-12;
  vec2 ends = vec2(front, front + stretch) / miss;
  ends = sign(ends) * asinh(abs(ends));
  float steps = clamp(ceil(max((ends.y - ends.x) * (1.0 + STEPS_PER_UNIT * lit_steps_per_radian), tau)), 1.0, float(2 * light_steps));

  vec3 centre = froxel.start + froxel.view * clamp(miss * sinh((ends.x + ends.y) / 2.0) - front, 0.0, stretch);
  mat2x3 disc = source_disc(vec3(0));
  vec2 turn = slice_turn();
  Penumbra around = find_penumbra(centre, disc, turn, int(clamp(lit_steps_per_radian / 5.0, 3.0, 10.0)));
  vec3 sum = vec3(0);
  float total = 1e-30;
  for (int step = 0; step < int(steps); step++) {
    float x = sinh(mix(ends.x, ends.y, (float(step) + offset) / steps)), way = clamp(miss * x - front, 0.0, stretch);
    float weight = sqrt(1.0 + x * x) * exp(-tau * way / stretch);
    vec3 p = froxel.start + froxel.view * way;
    RodView rod = rod_view(p);
    vec3 scattered = (respond(rod_direction(rod, vec2(-1, 0))) + respond(rod_direction(rod, vec2(1, 0)))) / 2.0;
    sum += weight * rod.light * scattered * lamp_pattern(p, 0.0) * shadow_tap(p, disc, penumbra_tap(turn, step), around);
    total += weight;
    turn = turned(turn, heading(GOLDEN_ANGLE));
  }
  return finite(lamp_strength * lamp_fog_factor * lamp_transmittance(centre) * sum / total);
}
#endif
