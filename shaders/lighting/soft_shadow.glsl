// Percentage-closer soft shadows (Fernando 2005), for whichever of lighting/sun.glsl and lighting/lamp.glsl came before.
// `disc` spans the plane that lookups are spread in, and `turn` is the heading of the first.

vec3 shadow_at(vec3 p) {
  float depth;
  ivec2 texel = shadow_texel(p, depth);
  return shadow_test(texel, depth);
}

// The radius of the penumbra at p, from the casters that hide some of the light from it.
float penumbra_radius(vec3 p, mat2x3 disc, vec2 turn, int taps) {
#ifdef SOFT
  float widest = widest_penumbra(p), sum = 0.0, found = 1e-9;
  for (int tap = 0; tap < taps; tap++) {
    // Crowded at the centre, since most penumbrae are far narrower than the widest.
    float share = float(tap + 1) / float(taps), offset = widest * share * share;
    float radius = penumbra(p, blocker_gap(p + disc * turn * offset));
    float counts = float(radius > 0.5 * offset);
    sum += counts * radius;
    found += counts;
    turn = turned(turn, heading(GOLDEN_ANGLE));
  }
  return sum / found;
#else
  return 0.0;
#endif
}
