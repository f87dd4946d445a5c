// The space of a caustics map. A light is (position, 1), or (direction toward it, 0).
uniform vec3 water_heights;  // of the lowest trough, the mean level and the highest crest

const float UPWARD = 0.1;  // as in sync/water.py. Walls and bottoms let light straight through

// Where the straight way from a point to a light meets a height.
vec3 toward_light(vec3 p, vec4 light, float height) {
  vec3 way = light.xyz - p * light.w;
  return p + way * ((height - p.z) / max(way.z, 1e-9));
}

// A measure of depth in which any straight ray moves evenly across the map. For a sun it is the depth itself.
float map_depth(float z, vec4 light) {
  return (water_heights.y - z) * (light.z - water_heights.y * light.w) / max(light.z - z * light.w, 1e-9);
}
