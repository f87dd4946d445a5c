uniform sampler2D shadow_depths;
#ifdef TINTED
uniform sampler2D first_tints;  // what the first pane of glass lets through, and its depth
uniform sampler2D whole_tints;  // what all panes let through, and one minus the depth of the last
#endif

vec3 shadow_test(ivec2 texel, float depth) {
  vec3 light = vec3(depth <= texelFetch(shadow_depths, texel, 0).x);
#ifdef TINTED
  vec4 first = texelFetch(first_tints, texel, 0), whole = texelFetch(whole_tints, texel, 0);
  light *= depth <= first.a ? vec3(1) : depth > 1.0 - whole.a ? whole.rgb : first.rgb;
#endif
  return light;
}
