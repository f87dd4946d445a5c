// The least and the greatest depth of a shadow atlas: in each square of texels, or with OVERLAP in each four squares.
uniform sampler2D finer;

out vec4 bounds;

void main() {
  vec2 size = vec2(textureSize(finer, 0));
#ifdef OVERLAP
  vec2 corner = floor(gl_FragCoord.xy) / size;
  vec4 least = textureGather(finer, corner, 0), most = textureGather(finer, corner, 1);
#else
  vec4 least = vec4(1), most = vec4(0);
  for (int pair = 0; pair < 16; pair++) {
    vec4 depths = textureGather(finer, (8.0 * floor(gl_FragCoord.xy) + 2.0 * vec2(pair & 3, pair >> 2) + 1.0) / size);
    least = min(least, depths);
    most = max(most, depths);
  }
#endif
  bounds = vec4(min(min(least.x, least.y), min(least.z, least.w)), max(max(most.x, most.y), max(most.z, most.w)), 0, 0);
}
