// Walks a ray through a hierarchy over instances, and through that of each mesh, from one triangle that it crosses to
// the next. Nodes lie depth first, so it needs no stack. A node is one row: its box in 16 bits for each side, and a
// link. That leads past the node's children, or for a leaf to its instance or triangle. Row 0 ends a hierarchy.
#include "resources/rays/scene_table.glsl"

const int LAST_LEAF = 1 << 30, ADDRESS = (1 << 27) - 1;
const uint DIFFUSE_RAYS = 1u, GLOSSY_RAYS = 2u, TRANSMISSION_RAYS = 4u, VOLUME_SCATTER_RAYS = 8u, SHADOW_RAYS = 16u;

uniform int surfaces_root, interiors_root;
uniform vec3 surfaces_grid[2], interiors_grid[2];  // the scale and the low corner

struct Walk {
  vec3 origin, direction;
  float near, far;  // the user may shorten it
  uint rays;
  int node;                     // 0 once it is over
  int resume;                   // the node after this instance, or -1 between instances
  // From a grid's planes to distances, as a scale and an offset: this one's, and the top's.
  mat2x3 slabs, instance_slabs;
  vec3 local_origin, local_direction;
  // Of what `advance` has crossed:
  int instance, triangle;
  float distance, facing;  // which is negative for a front
  vec2 weights;
} walk;

mat2x3 slabs_of(vec3 origin, vec3 direction, vec3 low) {
  vec3 per_step = 1.0 / mix(direction, vec3(1e-20), lessThan(abs(direction), vec3(1e-20)));
  return mat2x3(per_step, (low - origin) * per_step);
}

void start_walk(int root, vec3 grid[2], vec3 origin, vec3 direction, float near, float far, uint rays) {
  mat2x3 slabs = slabs_of(origin * grid[0], direction * grid[0], grid[1]);
  walk = Walk(origin, direction, near, far, rays, far > near ? root : 0, -1, slabs, slabs, origin, direction, 0, 0, 0.0,
              0.0, vec2(0));
}

// Goes on to the next leaf. True if that is a triangle which the ray crosses, grown by a `seam` of its size.
bool advance(float seam) {
  const float ROUNDING = 1.00001;
  int leaf = 0;  // negative for an instance
  do {
    uvec4 node = word_row(scene_table, walk.node);
    vec3 one = vec3(ivec3(node.xyz & 0xffffu)) * walk.slabs[0] + walk.slabs[1];
    vec3 other = vec3(ivec3(node.xyz >> 16)) * walk.slabs[0] + walk.slabs[1], near = min(one, other);
    vec3 far = max(one, other);
    bool enters = max(max(near.x, near.y), max(near.z, walk.near)) <=
                  min(min(far.x, far.y), min(far.z, walk.far)) * ROUNDING;
    int link = int(node.w), next = (link & LAST_LEAF) != 0 ? 0 : link < 0 || enters ? walk.node + 1 : link;
    leaf = link < 0 && enters ? (walk.resume >= 0 ? link & ADDRESS : -(link & ADDRESS)) : leaf;
    bool leaves = walk.resume >= 0 && next == 0;
    walk.node = leaves ? walk.resume : next;
    walk.resume = leaves ? -1 : walk.resume;
    walk.slabs = leaves ? walk.instance_slabs : walk.slabs;
  } while (walk.node != 0 && leaf == 0);
  bool in_mesh = leaf > 0;
  leaf = abs(leaf);

  // An instance and a triangle both start with three rows of floats.
  mat3x4 rows = mat3x4(uintBitsToFloat(word_row(scene_table, leaf)), uintBitsToFloat(word_row(scene_table, leaf + 1)),
                       uintBitsToFloat(word_row(scene_table, leaf + 2)));
  uvec4 rest = word_row(scene_table, leaf + 3);
  // Moeller and Trumbore 1997.
  vec3 offset = walk.local_origin - rows[0].xyz, face = cross(rows[1].xyz, rows[2].xyz);
  vec3 across = cross(offset, walk.local_direction);
  walk.facing = dot(walk.local_direction, face);
  vec3 found = vec3(-dot(offset, face), -dot(rows[2].xyz, across), dot(rows[1].xyz, across)) /
               (walk.facing == 0.0 ? 1.0 : walk.facing);
  walk.triangle = leaf;
  walk.distance = found.x;
  walk.weights = found.yz;

  if (!in_mesh && leaf != 0 && (rest.w >> 27 & walk.rays) != 0u) {
    walk.local_origin = vec4(walk.origin, 1) * rows;
    walk.local_direction = vec4(walk.direction, 0) * rows;
    walk.slabs = slabs_of(walk.local_origin, walk.local_direction, uintBitsToFloat(rest.xyz));
    walk.instance = leaf;
    walk.resume = walk.node;
    walk.node = int(rest.w) & ADDRESS;
  }
  bool inside = min(found.y, found.z) >= -seam && found.y + found.z <= 1.0 + seam && walk.facing != 0.0;
  return in_mesh && inside && found.x > walk.near && found.x < walk.far;
}

const float SEAM = 1e-5;  // by which triangles overlap, so that no ray slips between two
