// Copies one lobe of a G-buffer, and marks the pixels that have it.
#include "surfaces/planes.glsl"

uniform bool glossy;

layout(location = 0) out vec4 lobe_diffuse_roughness;
layout(location = 1) out vec4 lobe_specular_f90;

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  lobe_diffuse_roughness = texelFetch(diffuse_roughness, pixel, 0) * vec4(vec3(!glossy), 1);
  lobe_specular_f90 = texelFetch(specular_f90, pixel, 0) * float(glossy);
  gl_FragDepth = 0.5;  // only marks it as drawn
  if (lobe_diffuse_roughness.rgb == vec3(0) && lobe_specular_f90 == vec4(0)) discard;
}
