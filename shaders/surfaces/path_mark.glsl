// Marks the items of a list whose pixel needs one more path: for its noise, or because it has none yet.
uniform sampler2D need, light, weight_sum;
uniform float paths;  // so far, where all were needed
uniform bool any_weight;

void main() {
  const float BLOCK = 8.0;
  int rows = textureSize(weight_sum, 0).y;
  ivec2 item = ivec2(gl_FragCoord.xy), pixel = item - ivec2(0, rows * int(gl_FragCoord.y / float(rows)));
  bool is_needed = textureLod(need, (vec2(pixel) + 0.5) / (BLOCK * vec2(textureSize(need, 0))), 0.0).x > paths ||
                   texelFetch(light, item, 0).a <= 0.0;
  if (!is_needed || !(any_weight || texelFetch(weight_sum, pixel, 0).a > 0.0)) discard;
}
