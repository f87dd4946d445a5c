// The World's nodes: as the picture's background, or with PANORAMA as the light from all around.
#include "resources/camera.glsl"
#include "lighting/world_nodes.glsl"

layout(location = 0) out vec4 radiance;
layout(location = 1) out vec4 unattenuated_radiance;

void main() {
#ifdef PANORAMA
  // Rows are evenly spaced in height, so every texel has the same solid angle.
  vec2 place = gl_FragCoord.xy / pixel_count * 2.0 - 1.0;
  light_path = DIFFUSE_BOUNCE;
  radiance = vec4(world_radiance(vec3(heading(place.x * PI) * sqrt(1.0 - square(place.y)), place.y), false), 0);
#else
  radiance = vec4(world_radiance(normalize(ray_through(gl_FragCoord.xy).direction), true), 0);
#endif
  unattenuated_radiance = radiance;
}
