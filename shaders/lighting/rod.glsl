// The light of a glowing elliptic cylinder along the lamp's X: a tube, a bar or a flat strip. For lighting/lamp.glsl.
// Its solid angle is the angle that its cross-section fills, times the range of the sines of the angles along it.
#ifdef ROD
struct RodView {
  float light;  // the irradiance for a strength of 1
  vec2 inward;  // toward the middle of the cross-section, in the lamp's Y and Z
  float angle;  // that the cross-section fills
  vec2 sines;   // toward the two ends
  float radius;  // of a disc that blurs a highlight as much
  float apart;   // 1 where it takes several points to stand for it, and 0 where one will do
};

// About the middle of the part that lights a point, both in the lamp's space.
vec3 rod_source(vec3 local) {
  vec2 foot = clamp(local.xy, -lamp_rod.xy, lamp_rod.xy);
  float reach = distance(local, vec3(foot, 0));
  return vec3((max(foot - reach, -lamp_rod.xy) + min(foot + reach, lamp_rod.xy)) / 2.0, 0);
}

RodView rod_view(vec3 p) {
  vec3 local = lamp_local(p - lamp_position);
  vec2 section = lamp_rod.yz;
  // The tangents from a point to an ellipse. Within it, it fills a half turn.
  float shown2 = dot(local.yz * local.yz, section.yx * section.yx), inside2 = square(section.x * section.y);
  float angle = atan(2.0 * sqrt(max(shown2 - inside2, 0.0)) + 1e-30, dot(local.yz, local.yz) - dot(section, section));
  float away2 = 2.0 * sqrt(max(shown2, inside2)) / max(angle, 1e-12);  // the harmonic mean over the cross-section
  vec2 ends = vec2(-lamp_rod.x, lamp_rod.x) - local.x, lengths = sqrt(ends * ends + away2), sines = ends / lengths;
  // Past either end, the two sines would cancel to nothing in a float.
  float range = ends.x * ends.y <= 0.0 ? sines.y - sines.x
                                       : 4.0 * lamp_rod.x * abs(local.x) / (lengths.x * lengths.y) * away2 /
                                             (abs(ends.x) * lengths.y + abs(ends.y) * lengths.x);
  float beyond = max(abs(local.x) - lamp_rod.x, 0.0), cap2 = square(min(lengths.x, lengths.y)) + lamp_rod.w / PI;
  float cap = lamp_rod.w * beyond / (cap2 * sqrt(cap2));
  // The bisector of the tangents is also that of the ways to the foci.
  vec2 focus = vec2(sqrt(max(square(section.x) - square(section.y), 0.0)), 0);
  vec3 inward = unit_or(vec3(focus - local.yz, 0), vec3(0)) + unit_or(vec3(-focus - local.yz, 0), vec3(0));
  const float SMALL = 0.15, LARGE = 0.35;  // radians
  float radius = length(vec2(angle, range)) / sqrt(6.0);
  return RodView(lamp_rod_gain * (angle * range + cap), unit_or(inward, vec3(0, 1, 0)).xy, angle, sines, radius,
                 smoothstep(SMALL, LARGE, radius));
}

// Toward one of Gauss's points on it. `side` is -1 or 1 along it and across it, or 0 for the middle.
vec3 rod_direction(RodView rod, vec2 side) {
  const float GAUSS = 0.5 / sqrt(3.0);
  side *= rod.apart;
  float sine = mix(rod.sines.x, rod.sines.y, 0.5 + GAUSS * side.x), turn = GAUSS * side.y * rod.angle;
  vec2 across = turned(rod.inward, normalize(vec2(1.0 - turn * turn / 3.0, turn)));
  return lamp_axes * vec3(sine, across * sqrt(saturate(1.0 - sine * sine)));
}
#endif
