// The nearest triangle along each ray of a list. renderer/lighting/indirect/hierarchy.py describes the nodes.
#include "common/math.glsl"
#include "device/fetch.glsl"
#include "lighting/indirect/list.glsl"

uniform sampler2D ray_starts;  // and how far to look
uniform sampler2D ray_ways;
uniform sampler2D instance_nodes, mesh_nodes, triangles;
uniform sampler2D instances;  // from the world; its first node, number of nodes, first triangle, and 1 if it casts
uniform int node_count;
uniform bool shadows, any_hit;

layout(location = 0) out vec4 hit;     // distance, instance or -1, triangle, the second corner's weight
layout(location = 1) out vec4 normal;  // and the third corner's

const float SEAM = 1e-5;  // by which boxes and triangles overlap, so that no ray slips between two

vec4 row(sampler2D table, int index) { return unfiltered_texel(table, ivec2(index & 4095, index >> 12)); }

vec3 reciprocal(vec3 way) { return 1.0 / mix(way, vec3(1e-20), lessThan(abs(way), vec3(1e-20))); }

// Goes on from `node` to the next leaf that the ray enters, and gives what that holds, or -1 at the end.
int next_leaf(sampler2D nodes, int first, int count, inout int node, vec3 start, vec3 per_way) {
  int leaf = -1;
  while (node < count && leaf < 0) {
    vec4 low = row(nodes, 2 * (first + node)), high = row(nodes, 2 * (first + node) + 1);
    vec3 one = (low.xyz - start) * per_way, other = (high.xyz - start) * per_way;
    vec3 near = min(one, other), far = max(one, other);
    bool enters = max(max(near.x, near.y), max(near.z, 0.0)) <= min(min(far.x, far.y), min(far.z, hit.x)) * (1.0 + SEAM);
    leaf = enters ? int(low.w) : -1;
    node = enters ? node + 1 : int(high.w);
  }
  return leaf;
}

void main() {
  vec4 start = item(ray_starts);
  vec3 way = item(ray_ways).xyz, per_way = reciprocal(way);
  hit = vec4(start.w, -1, 0, 0);
  normal = vec4(0);
  int outer = start.w > 0.0 ? 0 : node_count;
  while (outer < node_count) {
    int instance = next_leaf(instance_nodes, 0, node_count, outer, start.xyz, per_way), at = 4 * max(instance, 0);
    mat3x4 to_local = mat3x4(row(instances, at), row(instances, at + 1), row(instances, at + 2));
    ivec4 mesh = ivec4(row(instances, at + 3));
    vec3 from = vec4(start.xyz, 1) * to_local, along = vec4(way, 0) * to_local, per_along = reciprocal(along);
    int inner = instance < 0 || (shadows && mesh.w == 0) ? mesh.y : 0;
    while (inner < mesh.y) {
      int triangle = next_leaf(mesh_nodes, mesh.x, mesh.y, inner, from, per_along);
      int first = 3 * (mesh.z + max(triangle, 0));
      // Moeller and Trumbore 1997.
      vec3 offset = from - row(triangles, first).xyz, one = row(triangles, first + 1).xyz, other = row(triangles, first + 2).xyz;
      vec3 face = cross(one, other), across = cross(offset, along);
      float facing = dot(along, face);
      vec3 found = vec3(-dot(offset, face), -dot(other, across), dot(one, across)) / (facing == 0.0 ? 1.0 : facing);
      bool inside = min(found.y, found.z) >= -SEAM && found.y + found.z <= 1.0 + SEAM;
      if (triangle >= 0 && facing != 0.0 && inside && found.x > 0.0 && found.x < hit.x) {
        hit = vec4(found.x, instance, triangle, found.y);
        normal = vec4(mat3(to_local) * face, found.z);
        inner = any_hit ? mesh.y : inner;
        outer = any_hit ? node_count : outer;
      }
    }
  }
  normal.xyz = unit_or(normal.xyz, -way);
}
