// In place of a mesh with many triangles to a pixel, its box is drawn, and each fragment walks the mesh's hierarchy.
#include "resources/rays/walk.glsl"

uniform int mesh_root, mesh_slot, mesh_attributes;  // a slot of -1 stands for all

struct Cast {
  int triangle;  // 0 for none
  vec2 weights;
  bool is_back;
  float width;
} found;

// How many of the `direction` lead from the box's face to the mesh. Negative where it shows nothing of the slot.
float cast_ray(vec3 direction) {
  found = Cast(0, vec2(0), false, max(length(dFdx(point_on_box)), length(dFdy(point_on_box))));
  start_walk(mesh_root, vec3[2](vec3(1), mesh_grid[1]), point_on_grid, direction * world_to_grid, 0.0, ENDLESS, 0u);
  walk.resume = 0;
  while (walk.node != 0) {
    bool crosses = advance(SEAM);
    walk.far = crosses ? walk.distance : walk.far;
    found = crosses ? Cast(walk.triangle, walk.weights, walk.facing > 0.0, found.width) : found;
  }
  bool is_own = mesh_slot < 0 || triangle_at(scene_table, found.triangle).slot == mesh_slot;
  return found.triangle != 0 && is_own ? walk.far : -1.0;
}

Placement cast_placement() {
  Placement placement;
  vec4 unscale = vec4(1.0 / mesh_grid[0], 1);
  placement.to_mesh = mat3x4(world_to_grid);
  placement.to_world = instance_to_world;
  for (int row = 0; row < 3; row++) placement.to_world[row] *= unscale;
  placement.unscale = unscale.xyz;
  placement.half_size = 1.0 / vec3(to_unit[0].x, to_unit[1].y, to_unit[2].z);
  placement.centre = -to_unit[3].xyz * placement.half_size;
  placement.color = instance_color;
  placement.random = instance_random;
  placement.pass_index = instance_pass_index;
  return placement;
}
