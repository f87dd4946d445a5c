// Chooses a light for a ray's surface and its fog together, by about how much each one gives them.
#include "common/shapes.glsl"
#include <light_node_struct>

uniform usampler2D light_table;
uniform ivec2 all_roots, first_roots, lamp_roots, mesh_roots, hit_roots;  // the first node, and their number

// The light that each part sends back, for an irradiance of 1.
struct Receivers {
  vec3 position, normal;  // of the surface; no normal if both sides take light
  float surface_share;
  vec3 origin, direction;  // of the ray
  vec2 span;               // of its fog
  float fog_share_per_length, distant_fog_share;
  float radius;    // of the ray, over which beams are blurred
  bool finds_sky;  // the fog's next ray brings what is even of the World
};

// The span that a node's cone holds, if that starts as wide as the node.
vec2 lit_span(LightNode node, Receivers at) {
  vec3 from_apex = at.origin - node.centre +
                   node.axis * (node.radius + at.radius) * inversesqrt(max(1.0 - square(node.cone_cosine), 1e-8));
  mat3 frame = mat3(tangents(node.axis));
  frame[2] = node.axis;
  return node.cone_cosine > 0.0
             ? overlap(at.span, beam_span(from_apex * frame, at.direction * frame, square(node.cone_cosine)))
             : at.span;
}

// For the surface, and for the fog.
vec2 importance_of(LightNode node, Receivers at) {
  const float LEAST_COSINE = 0.1;  // a wide sun, or a bump, may reach around a corner
  bool is_two_sided = at.normal == vec3(0);
  float facing = node.axis == vec3(0) ? 0.25 : is_two_sided ? 1.0 : max(dot(at.normal, node.axis), 0.2 * LEAST_COSINE);
  vec2 importance = vec2(facing * at.surface_share, at.distant_fog_share);
#ifdef NEAR_LIGHTS
  vec3 offset = node.centre - at.position;
  float away2 = max(dot(offset, offset), 0.5 * square(node.radius) + 1e-12), per_away = inversesqrt(away2);
  vec3 from_apex = node.axis * node.radius * inversesqrt(max(1.0 - square(node.cone_cosine), 1e-8)) - offset;
  float cosine = dot(from_apex, node.axis) * inversesqrt(dot(from_apex, from_apex) + 1e-30);
  float shines = node.cone_cosine < 0.0 ? 1.0 : cosine < node.cone_cosine - 1e-6 ? 0.0 : max(cosine, LEAST_COSINE);
  vec2 near = vec2(shines * (is_two_sided ? 1.0 : saturate((dot(at.normal, offset) + node.radius) * per_away)) / away2 *
                       at.surface_share,
                   0);
#if defined(FOG) && !defined(FIRST)
  // The angle that the lit span fills, over its distance, is the integral of 1 / r^2.
  float closest = dot(node.centre - at.origin, at.direction);
  vec3 beside = at.origin + at.direction * closest - node.centre;
  float miss2 = dot(beside, beside) + 0.5 * square(node.radius) + 1e-12, per_miss = inversesqrt(miss2);
  vec2 span = lit_span(node, at), x = clamp(span - closest, -1e12, 1e12);
  vec2 per_length = inversesqrt(x * x + miss2);
  near.y = max(extent(span) * per_length.x * per_length.y,
               (1.0 - (x.x * x.y + miss2) * per_length.x * per_length.y) * per_miss);
  near.y *= span.y > span.x ? at.fog_share_per_length : 0.0;
#endif
  importance = node.radius < 0.0 ? importance : near;
#endif
  bool is_world = node.radius < 0.0 && node.axis == vec3(0);
  return importance * vec2(node.surface_power, is_world && at.finds_sky ? node.surface_power : node.fog_power);
}

struct Choice {
  int node;      // 0 for none
  float chance;  // of that
  float in_fog;  // the share of its importance
  float total;   // of the roots' importances
};

Choice choose_light(ivec2 nodes, Receivers at, float random) {
  Choice choice = Choice(0, 1.0, 0.0, -1.0);
  while (nodes.y > 0) {
    float total = 0.0;
    vec2 best = vec2(0);
    ivec2 below = ivec2(0);
    choice.node = 0;
    for (int row = nodes.x; row < nodes.x + nodes.y * LIGHT_NODE_ROWS; row += LIGHT_NODE_ROWS) {
      LightNode node = light_node_at(light_table, row);
      vec2 own = importance_of(node, at);
      total += own.x + own.y;
      // Reservoir sampling, which stretches what is left of the one number each time.
      float odds = (own.x + own.y) / max(total, 1e-35);
      if (random < odds) {
        choice.node = row;
        best = own;
        below = ivec2(node.child, node.child > 0 ? node.count : 0);
      }
      random = min(random < odds ? random / max(odds, 1e-30) : (random - odds) / max(1.0 - odds, 1e-30), 0.999999);
    }
    choice.chance *= (best.x + best.y) / max(total, 1e-35);
    choice.in_fog = best.y / max(best.x + best.y, 1e-35);
    choice.total = choice.total < 0.0 ? total : choice.total;
    nodes = below;
  }
  return choice;
}

// A beam thinner than a pixel would be met by few rays, and show as beads. This moves the ray sideways into the beam,
// within its own radius, and gives the share of its width that lies there.
float move_into_beam(LightNode node, inout Receivers at, float random) {
  vec3 aside = unit_or(cross(at.direction, node.axis), vec3(0)), offset = node.centre - at.origin;
  vec2 heights = dot(at.direction, node.axis) * lit_span(node, at) - dot(offset, node.axis);
  float sine = sqrt(max(1.0 - square(node.cone_cosine), 1e-8)), radius = at.radius;
  float widest = (node.radius + sine * clamp(max(heights.x, heights.y), 0.0, 1e9)) / max(node.cone_cosine, 1e-3);
  vec2 within = overlap(vec2(-radius, radius), dot(offset, aside) + vec2(-widest, widest));
  bool moves = node.cone_cosine > 0.0 && radius > 0.0;
  at.origin += moves ? aside * (within.x + extent(within) * random) : vec3(0);
  at.radius = 0.0;
  return moves ? extent(within) / (2.0 * radius) : 1.0;
}

// Equi-angular sampling (Kulla and Fajardo 2012): a distance along the ray, and one over its PDF.
vec2 sample_span(LightNode node, Receivers at, float random) {
  float closest = dot(node.centre - at.origin, at.direction);
  vec3 beside = at.origin + at.direction * closest - node.centre;
  float miss2 = dot(beside, beside) + 0.5 * square(node.radius) + 1e-12, miss = sqrt(miss2);
  vec2 span = lit_span(node, at);
  float x = min(span.x, at.span.y) - closest, way = min(extent(span), 1e12);
  float angle = atan(miss * way + 1e-30, miss2 + x * (x + way));
  float tangent = tan(random * angle), gone = clamp(tangent * (miss2 + x * x) / nonzero(miss - x * tangent), 0.0, way);
  return vec2(closest + x + gone, angle * (miss2 + square(x + gone)) / miss);
}
