uniform sampler2D shadow_depths;
#ifdef TINTED
uniform sampler2D first_tints;  // what the first pane of glass lets through, and its depth
uniform sampler2D whole_tints;  // what all panes let through, and one minus the depth of the last
#endif

#ifdef BOUNDS_CELL
uniform sampler2D depth_bounds;

// The least and the greatest depth within half a cell of the texel.
vec2 bounds_around(ivec2 texel) { return texelFetch(depth_bounds, (texel + BOUNDS_CELL / 2) / BOUNDS_CELL, 0).xy; }
#endif

// The depth of the first thing that stops or tints the light.
float first_blocker(ivec2 texel) {
#ifdef TINTED
  return min(texelFetch(shadow_depths, texel, 0).x, texelFetch(first_tints, texel, 0).a);
#else
  return texelFetch(shadow_depths, texel, 0).x;
#endif
}

// A plane's depth is taken at the texel's centre, as the map's was, so that it needs next to no bias. Past this slope
// the plane is no guide.
const float STEEPEST = 8.0;

vec3 shadow_test(ivec2 texel, float depth) {
#ifdef TRACED
  return vec3(1);  // rays give its shadows
#endif
  vec3 light = vec3(depth <= texelFetch(shadow_depths, texel, 0).x);
#ifdef TINTED
  vec4 first = texelFetch(first_tints, texel, 0), whole = texelFetch(whole_tints, texel, 0);
  light *= depth <= first.a ? vec3(1) : depth > 1.0 - whole.a ? whole.rgb : first.rgb;
#endif
  return light;
}
