// A stretch of a ray inside a mesh, from one peel of resources/media/peel.glsl.
#include "common/shapes.glsl"

// Back faces are drawn this much deeper, so that at a silhouette rounding cannot put them before the front ones.
const float BACK_BIAS = 1.0001;

uniform sampler2D peeled_faces, earlier_faces;
uniform bool first_peel;

vec2 peeled_interval(ivec2 texel) {
  vec2 faces = texelFetch(peeled_faces, texel, 0).xy;  // back and front; 0 for none
  // Two front faces in a row are shells that overlap, and the fog goes on to where the last stretch began.
  float joined = first_peel ? 0.0 : texelFetch(earlier_faces, texel, 0).y;
  return vec2(faces.y, faces.y > faces.x ? joined : faces.x / BACK_BIAS);
}
