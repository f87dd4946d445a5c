// Keeps the middle pixel of each block of a G-buffer.
#include "surfaces/planes.glsl"

uniform int block;

layout(location = 0) out vec4 kept_geometry;
layout(location = 1) out vec4 kept_diffuse_roughness;
layout(location = 2) out vec4 kept_specular_f90;
layout(location = 3) out vec4 kept_shading_normal;

void main() {
  ivec2 middle = ivec2(gl_FragCoord.xy) * block + block / 2, pixel = min(middle, textureSize(geometry, 0) - 1);
  kept_geometry = texelFetch(geometry, pixel, 0);
  kept_diffuse_roughness = texelFetch(diffuse_roughness, pixel, 0);
  kept_specular_f90 = texelFetch(specular_f90, pixel, 0);
  kept_shading_normal = texelFetch(shading_normal, pixel, 0);
  gl_FragDepth = 0.5;  // only marks it as drawn
  if (kept_geometry.x <= 0.0 || pixel != middle) discard;
}
