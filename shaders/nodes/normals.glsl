// Bent normals. `along_x` and `along_y` are how far the position moves across a pixel.

// Mikkelsen, "Bump Mapping Unparametrized Surfaces on the GPU", 2010. The rises are per pixel.
vec3 node_bump(vec3 along_x, vec3 along_y, vec3 normal, float rise_x, float rise_y, float strength) {
  vec3 across_x = cross(along_y, normal), across_y = cross(normal, along_x);
  vec3 slope = (rise_x * across_x + rise_y * across_y) * node_divide(1.0, dot(along_x, across_x));
  return node_unit(mix(normal, node_unit(normal - slope, normal), strength), normal);
}

// The tangent runs the way that u grows. The steps and the `normal` are in one space, and so is the result.
vec3 node_from_tangent_space(vec3 bent, vec3 normal, vec3 along_x, vec3 along_y, vec4 uv_x, vec4 uv_y) {
  float scale = node_divide(1.0, uv_x.x * uv_y.y - uv_y.x * uv_x.y);
  vec3 along_u = (along_x * uv_y.y - along_y * uv_x.y) * scale, along_v = (along_y * uv_x.x - along_x * uv_y.x) * scale;
  vec3 tangent = node_unit(along_u - normal * dot(normal, along_u), vec3(0.0)), bitangent = cross(normal, tangent);
  return node_unit(mat3(tangent, bitangent * sign(dot(bitangent, along_v)), normal) * bent, normal);
}
