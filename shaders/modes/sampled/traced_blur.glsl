// Blurs the cells of traced_shadows.glsl within each slice. The LAST round leaves the share that arrives, and a weight.
uniform sampler2D unblurred;
uniform vec2 column_count;

out vec4 blurred;

void main() {
  vec2 first = floor(gl_FragCoord.xy / column_count) * column_count;
  blurred = vec4(0);
  for (int tap = 0; tap < 4; tap++) {
    vec2 place = clamp(gl_FragCoord.xy + (vec2(tap & 1, tap >> 1) - 0.5) * 4.0 / 3.0, first + 0.5,
                       first + column_count - 0.5);
    blurred += textureLod(unblurred, place / vec2(textureSize(unblurred, 0)), 0.0);
  }
#ifdef LAST
  blurred /= max(blurred.a, 1e-35);
#endif
}
