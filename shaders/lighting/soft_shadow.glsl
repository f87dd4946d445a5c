// Percentage-closer soft shadows (Fernando 2005), for whichever of lighting/sun.glsl and lighting/lamp.glsl came before.
// `disc` spans the plane that lookups are spread in, and `turn` is the heading of the first.

struct Penumbra {
  float radius;
  float near_radius;  // the far wider one of a blocker close to the lamp, or 0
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
  Penumbra found = Penumbra(0.0, 0.0, 0.0);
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
  found.near_radius = near_penumbra(p);
#endif
  return found;
}

// The light from one point of the source, given in the unit disc.
vec3 shadow_tap(vec3 p, mat2x3 disc, vec2 point, Penumbra around) {
  vec3 aside = disc * point, narrow = p + aside * around.radius, light = shadow_at(narrow);
#ifdef NEAR_BLOCKERS
  // A near blocker is looked for where the ray from that point passes it. One that covers the first lookup gives its own
  // distance, which keeps the second on the same side of a wall.
  for (int index = 0; index < int(around.near_radius > 0.0); index++) {
    float widest = widest_penumbra(p), own = whole_penumbra(narrow, blocker_gap(narrow));
    float radius = own > widest ? own : around.near_radius;
    vec3 wide = p + aside * radius, beyond = shadow_at(wide);
    bool in_the_way = whole_penumbra(wide, blocker_gap(wide)) > max(widest, radius * length(point));
    light = own > widest ? beyond : in_the_way ? light * beyond : light;
  }
#endif
  return light;
}
