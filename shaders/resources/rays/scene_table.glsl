// The table of renderer/resources/rays, and points on its triangles.
#include "common/math.glsl"
#include <placement_struct>
#include <triangle_struct>
#include <slot_struct>

uniform usampler2D scene_table;

// The weights of a triangle's second and third corner, for a point that is spread evenly over it.
vec2 on_triangle(vec2 random) { return random.x + random.y > 1.0 ? 1.0 - random : random; }

mat2x3 world_edges(Placement placement, Triangle triangle) {
  return mat2x3(vec4(triangle.first_edge, 0) * placement.to_world, vec4(triangle.second_edge, 0) * placement.to_world);
}

vec3 point_on_mesh(Triangle triangle, vec2 weights) {
  return triangle.corner + mat2x3(triangle.first_edge, triangle.second_edge) * weights;
}

// Of its front, in the world. A mirrored instance keeps its outside.
vec3 front_normal(Placement placement, Triangle triangle) {
  return unit_or(mat3(placement.to_mesh) * unit_or(cross(triangle.first_edge, triangle.second_edge), vec3(0)),
                 vec3(0, 0, 1));
}

vec3 smooth_normal(Placement placement, Triangle triangle, vec2 weights, vec3 front) {
  mat3 normals = mat3(unpacked_direction(uint(triangle.normal0)), unpacked_direction(uint(triangle.normal1)),
                      unpacked_direction(uint(triangle.normal2)));
  vec3 normal = mat3(placement.to_mesh) * (normals * vec3(1.0 - weights.x - weights.y, weights) * placement.unscale);
  return triangle.is_smooth != 0 ? unit_or(normal, front) : front;
}
