// Percentage-closer soft shadows (Fernando 2005), for whichever of lighting/sun.glsl and lighting/lamp.glsl came before.
// `disc` spans the plane that lookups are spread in, and `turn` is the heading of the first.

struct Penumbra {
  float radius;
  float near_radius;  // the far wider one of a blocker close to the lamp, or 0
  bool is_covered;    // by such a blocker
  float blocked;      // the share of the search that found a blocker
};

vec3 shadow_at(vec3 p) {
  float depth;
#ifdef ON_RECEIVER
  ivec2 texel = shadow_texel(p, receiver.face_normal, depth);
#else
  ivec2 texel = shadow_texel(p, depth);
#endif
  return shadow_test(texel, depth);
}

// At p, from the casters that hide some of the light from it.
Penumbra find_penumbra(vec3 p, mat2x3 disc, vec2 turn, int taps) {
  Penumbra found = Penumbra(0.0, 0.0, false, 0.0);
#ifdef SOFT
  float widest = widest_penumbra(p), least = 0.5 * texel_width(p), count = 1e-9;
  for (int tap = 0; tap < taps; tap++) {
    // Crowded at the centre, since most penumbrae are far narrower than the widest.
    float share = float(tap + 1) / float(taps), offset = widest * share * share;
    float radius = penumbra(p, blocker_gap(p + disc * turn * offset));
    float counts = float(radius > 0.5 * offset);
    found.radius += counts * radius;
    count += counts;
    found.blocked += float(radius > least) / float(taps);
    turn = turned(turn, heading(GOLDEN_ANGLE));
  }
  found.radius /= count;
#endif
#ifdef NEAR_BLOCKERS
  // What covers the point itself gives its own distance, which keeps lookups on the same side of a wall.
  float own = whole_penumbra(p, blocker_gap(p));
  found.is_covered = own > widest;
  found.near_radius = found.is_covered ? own : near_penumbra(p);
  found.radius = own > least ? min(found.radius, own) : found.radius;
#endif
  return found;
}

// The light from one point of the source, given in the unit disc.
vec3 shadow_tap(vec3 p, mat2x3 disc, vec2 point, Penumbra around) {
  vec3 aside = disc * point, narrow = p + aside * around.radius, light = shadow_at(narrow);
#ifdef NEAR_BLOCKERS
  // A near blocker is looked for where the ray from that point passes it. It hides the others from the first lookup.
  for (int index = 0; index < int(around.near_radius > 0.0); index++) {
    const float ROUNDING = 0.9;
    vec3 from_lamp = p - lamp_position;
    vec3 wide = from_lamp + (aside - from_lamp * (dot(aside, from_lamp) / dot(from_lamp, from_lamp))) * around.near_radius;
#ifdef ON_RECEIVER
    float above = -dot(receiver.face_normal, from_lamp), drop = -dot(receiver.face_normal, wide);
    wide *= drop > above && above > 0.0 ? above / drop : 1.0;  // it stops at the receiver's plane
#endif
    wide += lamp_position;
    vec3 beyond = shadow_at(wide);
    float widest = widest_penumbra(p), needed = max(widest, ROUNDING * around.near_radius * min(length(point), 1.0));
    bool hidden = around.is_covered || whole_penumbra(narrow, blocker_gap(narrow)) > widest;
    light = hidden ? beyond : whole_penumbra(wide, blocker_gap(wide)) > needed ? light * beyond : light;
  }
#endif
  return light;
}
