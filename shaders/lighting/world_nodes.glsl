#include "common/math.glsl"
#include "common/shading.glsl"
#include <nodes>

vec3 world_radiance(vec3 direction, bool from_camera) {
  Shading at;
  at.camera_ray = from_camera;
  at.position = at.local = at.generated = direction;
  at.normal = at.true_normal = at.incoming = -direction;
  at.backfacing = false;
  at.object_to_world = mat4(1);
  at.object_color = vec4(0);
  at.object_random = at.object_index = 0.0;
  at.attributes = vec4[4](vec4(0), vec4(0), vec4(0), vec4(0));
  return max(finite(node_world(at)), 0.0);
}
