// Reads a voxel grid at a point of 0..1 across it.

// Past its last voxel a grid fades to nothing, as if one more empty voxel lay around it.
vec4 faded_rim(vec3 value, vec3 at, vec3 size) {
  vec3 within = clamp(min(at, 1.0 - at) * size + 0.5, 0.0, 1.0);
  return vec4(value * within.x * within.y * within.z, 1);
}

vec4 dense_value(sampler3D voxels, vec3 at) {
  return faded_rim(textureLod(voxels, at, 0.0).rgb, at, vec3(textureSize(voxels, 0)));
}

// The texture is 512 x 512, and starts with a list of numbers: for each node of 8 bricks a side its table, and then
// those tables. They say where in the texture each brick of 16 voxels a side lies, in six bits for x and for y.
int index_entry(sampler3D voxels, int entry) {
  return int(texelFetch(voxels, ivec3(entry & 511, (entry >> 9) & 511, entry >> 18), 0).r);
}

// `layout_of` holds the grid's size in voxels, and the texels along a brick's side.
vec4 sparse_value(sampler3D voxels, vec4 layout_of, vec3 at) {
  vec3 size = layout_of.xyz, in_bricks = clamp(at * size - 0.5, vec3(0), size - 1.0) / 16.0;
  ivec3 brick = ivec3(in_bricks), node = brick >> 3, roots = (ivec3(size) >> 7) + 1, within = brick & 7;
  int table = index_entry(voxels, node.x + roots.x * (node.y + roots.y * node.z));
  int place = index_entry(voxels, roots.x * roots.y * roots.z + 512 * table + within.x + 8 * within.y + 64 * within.z);
  vec3 corner = vec3(place & 63, (place >> 6) & 63, place >> 12) * layout_of.w;
  vec3 texel = corner + (in_bricks - vec3(brick)) * (layout_of.w - 1.0) + 0.5;
  return faded_rim(textureLod(voxels, texel / vec3(textureSize(voxels, 0)), 0.0).rgb, at, size);
}
