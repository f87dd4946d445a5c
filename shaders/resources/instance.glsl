// What every pass over the models shares. Each instance is drawn once for each view that it shows in.
#include "common/math.glsl"
#include <instance_record>

uniform mat4 to_unit;

#ifdef RAY_CAST
#define ON_RAYS
VARYING vec3 point_on_box, point_on_grid;
flat VARYING mat3 world_to_grid;
uniform vec3 mesh_grid[2];  // the scale and the low corner of its hierarchy's
#elif defined(SHADED)
VARYING vec3 point_world, point_local, point_generated, point_normal;
VARYING vec4 point_attribute0, point_attribute1, point_attribute2, point_attribute3;
flat VARYING float winding;  // -1 for a mirrored instance
#endif

#pragma vertex
#include "device/instance.glsl"
#include <visible_record>

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 smooth_normal;
layout(location = 2) in vec4 attribute0;
layout(location = 3) in vec4 attribute1;
layout(location = 4) in vec4 attribute2;
layout(location = 5) in vec4 attribute3;

vec4 place_instance() {
  read_visible(instance_index());
  read_instance(visible_instance);
  vec3 world = vec4(position, 1) * instance_to_world;
#ifdef RAY_CAST
  point_on_box = world;
  point_on_grid = position * mesh_grid[0];
  world_to_grid = inverse(mat3(instance_to_world));
  for (int axis = 0; axis < 3; axis++) world_to_grid[axis] *= mesh_grid[0][axis];
#elif defined(SHADED)
  // The cofactors transform normals, and unlike an inverse they exist for a flattened object.
  mat3 axes = transpose(mat3(instance_to_world));
  mat3 cofactors = mat3(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
  winding = dot(axes[0], cofactors[0]) < 0.0 ? -1.0 : 1.0;
  point_world = world;
  point_local = position;
  point_generated = (to_unit * vec4(position, 1)).xyz * 0.5 + 0.5;
  point_normal = unit_or(cofactors * smooth_normal * winding, vec3(0));
  point_attribute0 = attribute0;
  point_attribute1 = attribute1;
  point_attribute2 = attribute2;
  point_attribute3 = attribute3;
#endif
  return vec4(world, 1);
}
