// For fragment shaders only.
#include "nodes/image.glsl"

// Cubic until a pixel is wider than its blur, and mipmapped from there on.
vec4 node_cubic_mipmapped(sampler2D picture, vec2 place) {
#ifdef ON_RAYS
  return node_cubic(picture, place);
#else
  vec2 texel = place * vec2(textureSize(picture, 0));
  float footprint = max(length(dFdx(texel)), length(dFdy(texel)));
  return mix(node_cubic(picture, place), MIPMAPPED(picture, place), clamp(0.5 * footprint - 1.0, 0.0, 1.0));
#endif
}
