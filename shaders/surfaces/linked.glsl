// Copies a G-buffer's reflectances wherever it holds the surface that is drawn.
#include "resources/camera.glsl"
#include "resources/instance.glsl"

VARYING float view_depth;

#pragma vertex
void main() {
  vec4 clip = projection * place_instance();
  view_depth = clip.z;
  // This z only clips at the near plane.
  gl_Position = vec4(clip.xy, orthographic ? 0.0 : clip.z * 0.9999 - 1.9999 * depth_range.x, clip.w);
}

#pragma fragment
#include "surfaces/planes.glsl"
#include "resources/material.glsl"

layout(location = 0) out vec4 linked_diffuse;
layout(location = 1) out vec4 linked_specular;

void main() {
  const float ON_PLANE = 0.02, ROUNDING = 1e-5;  // in pixels, and of the depth
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 shape = texelFetch(geometry, pixel, 0);
  float height = (view_depth - shape.x) * dot(ray_through(gl_FragCoord.xy).direction, shape.yzw);
  if (shape.x == 0.0 || abs(height) > ON_PLANE * pixel_width(shape.x) + ROUNDING * shape.x) discard;
  linked_diffuse = texelFetch(diffuse_roughness, pixel, 0);
  linked_specular = texelFetch(specular_f90, pixel, 0);
}
