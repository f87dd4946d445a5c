// texelFetch for a texture that is not filtered. llvmpipe takes a third longer over that one, to check its bounds.
vec4 unfiltered_texel(sampler2D table, ivec2 texel) {
  return textureLod(table, (vec2(texel) + 0.5) / vec2(textureSize(table, 0)), 0.0);
}
