// Turns a G-buffer's translucent surfaces around, into matte ones that the lights behind them fall on.
#include "surfaces/planes.glsl"

layout(location = 0) out vec4 back_geometry;
layout(location = 1) out vec4 back_diffuse_roughness;
layout(location = 2) out vec4 back_specular_f90;
layout(location = 3) out vec4 back_shading_normal;

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  back_geometry = texelFetch(geometry, pixel, 0) * vec4(1, -1, -1, -1);
  back_diffuse_roughness = vec4(texelFetch(translucency, pixel, 0).rgb, 1);
  back_specular_f90 = vec4(0);
  back_shading_normal = -texelFetch(shading_normal, pixel, 0);
  gl_FragDepth = 0.5;  // only marks it as drawn
  if (back_geometry.x <= 0.0 || back_diffuse_roughness.rgb == vec3(0)) discard;
}
