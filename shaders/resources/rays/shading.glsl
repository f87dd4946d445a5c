// What a material's nodes read at a point of a triangle in the table. ON_RAYS must be defined.
#include "common/shading.glsl"
#include "resources/rays/scene_table.glsl"

uniform vec3 world_origin;

// The members that are interpolated, for weights of the three corners. With a sum of 0 they give a difference.
void interpolate(inout Shading at, Placement placement, Triangle triangle, int row, int attributes, vec3 weights) {
  float whole = round(weights.x + weights.y + weights.z);
  vec3 on_mesh = triangle.corner * whole + mat2x3(triangle.first_edge, triangle.second_edge) * weights.yz;
  at.position = vec4(on_mesh, whole) * placement.to_world + whole * world_origin;
  at.local = on_mesh * placement.unscale;
  at.generated = (at.local - whole * placement.centre) * 0.5 / placement.half_size + 0.5 * whole;
  for (int slot = 0; slot < 4; slot++) {
    int own = attributes >> 8 * slot & 255, first = row + TRIANGLE_ROWS + 3 * (own == 255 ? 0 : own);
    mat3x4 corners = mat3x4(uintBitsToFloat(word_row(scene_table, first)),
                            uintBitsToFloat(word_row(scene_table, first + 1)),
                            uintBitsToFloat(word_row(scene_table, first + 2)));
    at.attributes[slot] = own == 255 ? vec4(0, 0, 0, whole) : corners * weights;
  }
}

// Of its front, for a ray of this width. The caller adds what depends on the ray.
Shading shading_on(Placement placement, Triangle triangle, int row, int attributes, vec2 weights, float width) {
  const float FINEST_STEP = 1e-4;  // of the coordinates: a difference over less is lost in their rounding
  Shading at;
  interpolate(at, placement, triangle, row, attributes, vec3(1.0 - weights.x - weights.y, weights));
  at.true_normal = front_normal(placement, triangle);
  at.normal = smooth_normal(placement, triangle, weights, at.true_normal);
  mat2x3 edges = world_edges(placement, triangle), plane = tangents(at.true_normal);
  float step = max(width, FINEST_STEP * (length(at.position) + length(edges[0])));
  mat2 flattened = transpose(plane) * edges;
  mat2 steps = mat2(flattened[1].y, -flattened[0].y, -flattened[1].x, flattened[0].x) *
               (step / (determinant(flattened) + 1e-30));
  interpolate(along_x, placement, triangle, row, attributes, vec3(-steps[0].x - steps[0].y, steps[0]));
  interpolate(along_y, placement, triangle, row, attributes, vec3(-steps[1].x - steps[1].y, steps[1]));
  mat3 axes = transpose(mat3(placement.to_world));
  at.object_to_world = mat4(
      mat3(axes[0] / placement.unscale.x, axes[1] / placement.unscale.y, axes[2] / placement.unscale.z));
  at.object_to_world[3].xyz = vec4(0, 0, 0, 1) * placement.to_world + world_origin;
  at.object_color = placement.color;
  at.object_random = placement.random;
  at.object_index = placement.pass_index;
  return at;
}
