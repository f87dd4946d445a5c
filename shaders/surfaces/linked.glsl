// Copies a G-buffer's reflectances wherever it holds the surface that is drawn.
#include "surfaces/redraw.glsl"

#pragma vertex
#pragma fragment
layout(location = 0) out vec4 linked_diffuse;
layout(location = 1) out vec4 linked_specular;

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  if (mismatch() > 1.0) discard;
  linked_diffuse = texelFetch(diffuse_roughness, pixel, 0);
  linked_specular = texelFetch(specular_f90, pixel, 0);
}
