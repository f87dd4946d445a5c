// Makes plain surfaces of a G-buffer's coats, or of its translucent backs, so that the same passes can light them.
#include "common/layers_plane.glsl"
#include "surfaces/planes.glsl"

uniform bool is_coat;

layout(location = 0) out vec4 layer_geometry;
layout(location = 1) out vec4 layer_diffuse_roughness;
layout(location = 2) out vec4 layer_specular_f90;
layout(location = 3) out vec4 layer_shading_normal;

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  Layers own = unpacked_layers(texelFetch(layers, pixel, 0));
  float side = is_coat ? 1.0 : -1.0;
  layer_geometry = texelFetch(geometry, pixel, 0) * vec4(1, vec3(side));
  layer_diffuse_roughness = is_coat ? vec4(0, 0, 0, own.coat_roughness) : vec4(own.translucency, 1);
  layer_specular_f90 = coat_lobe(own) * float(is_coat);
  layer_shading_normal = side * texelFetch(shading_normal, pixel, 0);
  gl_FragDepth = 0.5;  // only marks it as drawn
  if (layer_geometry.x <= 0.0 || (layer_diffuse_roughness.rgb == vec3(0) && layer_specular_f90.a == 0.0)) discard;
}
