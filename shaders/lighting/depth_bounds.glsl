// The least and the greatest depth of a shadow atlas: in each square of texels, or with OVERLAP in each four squares.
uniform sampler2D finer;
uniform int cell;  // a square's side

out vec4 bounds;

void main() {
  vec2 size = vec2(textureSize(finer, 0));
#ifdef OVERLAP
  vec2 corner = floor(gl_FragCoord.xy) / size;
  vec4 least = textureGather(finer, corner, 0), most = textureGather(finer, corner, 1);
#else
  vec4 least = vec4(1), most = vec4(0);
  for (int y = 1; y < cell; y += 2) {
    for (int x = 1; x < cell; x += 2) {
      vec4 depths = textureGather(finer, (float(cell) * floor(gl_FragCoord.xy) + vec2(x, y)) / size);
      least = min(least, depths);
      most = max(most, depths);
    }
  }
#endif
  bounds = vec4(min(min(least.x, least.y), min(least.z, least.w)), max(max(most.x, most.y), max(most.z, most.w)), 0, 0);
}
