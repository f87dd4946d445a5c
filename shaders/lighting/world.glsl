// The World's nodes: as the picture's background, or with PANORAMA as the light from all around.
#include "resources/camera.glsl"
#include "common/math.glsl"
#include "common/shading.glsl"
#include <nodes>

layout(location = 0) out vec4 radiance;
layout(location = 1) out vec4 unattenuated_radiance;

void main() {
  Shading at;
#ifdef PANORAMA
  // Rows are evenly spaced in height, so every texel has the same solid angle.
  vec2 place = gl_FragCoord.xy / pixel_count * 2.0 - 1.0;
  vec3 direction = vec3(heading(place.x * PI) * sqrt(1.0 - square(place.y)), place.y);
  at.camera_ray = false;
#else
  vec3 direction = normalize(ray_through(gl_FragCoord.xy).direction);
  at.camera_ray = true;
#endif
  at.position = at.local = at.generated = direction;
  at.normal = at.true_normal = at.incoming = -direction;
  at.backfacing = false;
  at.object_to_world = mat4(1);
  at.object_color = vec4(0);
  at.object_random = at.object_index = 0.0;
  at.attributes = vec4[4](vec4(0), vec4(0), vec4(0), vec4(0));
  radiance = unattenuated_radiance = vec4(max(finite(node_world(at)), 0.0), 0);
}
