// Blurs the cells of traced_shadows.glsl within each slice. The LAST round leaves the share that arrives, and a weight.
uniform sampler2D arriving, unshadowed;
uniform vec2 column_count;

layout(location = 0) out vec4 part;
layout(location = 1) out vec4 whole;

void main() {
  vec2 first = floor(gl_FragCoord.xy / column_count) * column_count, last = first + column_count - 0.5;
  part = whole = vec4(0);
  for (int tap = 0; tap < 4; tap++) {
    vec2 place = clamp(gl_FragCoord.xy + (vec2(tap & 1, tap >> 1) - 0.5) * 4.0 / 3.0, first + 0.5, last);
    part += textureLod(arriving, place / vec2(textureSize(arriving, 0)), 0.0);
    whole += textureLod(unshadowed, place / vec2(textureSize(arriving, 0)), 0.0);
  }
#ifdef LAST
  part = vec4(part.rgb / max(whole.rgb, 1e-35), whole.r > 0.0);
#endif
}
