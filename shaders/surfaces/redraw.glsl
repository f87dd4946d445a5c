// Draws models again, to find the pixels of a G-buffer that hold them.
#include "resources/camera.glsl"
#include "resources/instance.glsl"

VARYING float drawn_depth;

#pragma vertex
void main() {
  vec4 clip = projection * place_instance();
  drawn_depth = clip.z;
  // This z only clips at the near plane.
  gl_Position = vec4(clip.xy, orthographic ? 0.0 : clip.z * 0.9999 - 1.9999 * depth_range.x, clip.w);
}

#pragma fragment
#include "surfaces/planes.glsl"
#include "surfaces/depth.glsl"

// How far this fragment lies off the G-buffer's surface. Up to 1, it is that surface.
float mismatch() {
  const float ON_PLANE = 0.02, ROUNDING = 1e-5;  // in pixels, and of the depth
  vec4 shape = texelFetch(geometry, ivec2(gl_FragCoord.xy), 0);
  float depth = surface_depth(), height = (depth - shape.x) * dot(ray_through(gl_FragCoord.xy).direction, shape.yzw);
  return min(shape.x, depth) > 0.0 ? abs(height) / (ON_PLANE * pixel_width(shape.x) + ROUNDING * shape.x) : ENDLESS;
}
