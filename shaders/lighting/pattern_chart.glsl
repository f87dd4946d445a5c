// Where a direction lies in a lamp's pattern. The chart is stereographic, which keeps a round blur round, and `zoom`
// scales the lamp's cone to -1..1. A negative zoom stands for two faces, of which the upper holds the light along +Z.

// x and y within a face, and the face.
vec3 chart_place(vec3 direction, float zoom) {
  float face = float(zoom < 0.0 && direction.z > 0.0), ahead = face > 0.0 ? direction.z : -direction.z;
  return vec3(direction.xy * abs(zoom) / max(1.0 + ahead, 1e-6), face);
}

vec3 chart_direction(vec3 place, float zoom) {
  vec2 flattened = place.xy / abs(zoom);
  float aside2 = dot(flattened, flattened);
  return vec3(2.0 * flattened, (1.0 - aside2) * (2.0 * place.z - 1.0)) / (1.0 + aside2);
}

// The outer texels of a face are centred on its border, so filtering never leaves it. It has `side` + 1 each way.
vec2 chart_texel(vec3 place, float side) {
  return (clamp(place.xy, -1.0, 1.0) * 0.5 + 0.5) * side + vec2(0.5, 0.5 + place.z * (side + 1.0));
}

vec3 place_of_texel(vec2 centre, float side) {
  float face = floor(centre.y / (side + 1.0));
  return vec3((centre - vec2(0.5, 0.5 + face * (side + 1.0))) / side * 2.0 - 1.0, face);
}
