// The signed distance to a mesh at the nodes of a grid over its bounds.
#include "common/math.glsl"
#include "device/table.glsl"

uniform sampler2D triangles;  // three corners each, around the centre of the bounds, wound outward
uniform int triangle_count, side;
uniform vec3 half_size;

out vec4 signed_distance;

vec3 from_edge(vec3 p, vec3 from, vec3 to) {
  vec3 edge = to - from;
  return p - from - edge * saturate(dot(p - from, edge) / max(dot(edge, edge), 1e-30));
}

vec3 shorter(vec3 one, vec3 other) { return dot(one, one) < dot(other, other) ? one : other; }

void main() {
  ivec2 texel = ivec2(gl_FragCoord.xy);
  vec3 p = (vec3(texel.x, texel.y % side, texel.y / side) / float(side - 1) * 2.0 - 1.0) * half_size;
  float best = ENDLESS, nearest = 0.0;
  for (int index = 0; index < triangle_count; index++) {
    vec3 a = table_row(triangles, index * 3).xyz, b = table_row(triangles, index * 3 + 1).xyz;
    vec3 c = table_row(triangles, index * 3 + 2).xyz, normal = unit_or(cross(b - a, c - a), vec3(0));
    float height = dot(p - a, normal);
    bool over = min(dot(cross(b - a, p - a), normal),
                    min(dot(cross(c - b, p - b), normal), dot(cross(a - c, p - c), normal))) > 0.0;
    float away =
        over ? abs(height) : length(shorter(from_edge(p, a, b), shorter(from_edge(p, b, c), from_edge(p, c, a))));
    // Of faces that share the nearest edge, the one seen most squarely knows which side the point is on.
    float score = away - 1e-3 * abs(height);
    nearest = score < best ? (height < 0.0 ? -away : away) : nearest;
    best = min(best, score);
  }
  signed_distance = vec4(nearest);
}
