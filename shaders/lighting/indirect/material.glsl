// Runs one material's nodes for its hits. Each fills two by two fragments, so that no derivative spans two hits.
#include "common/math.glsl"
#include "common/brdf.glsl"
#include "common/shading.glsl"
#include <nodes>

const int ROW = 255, FIELDS = 13;

uniform sampler2D hits;
uniform ivec2 own_hits;  // the first, and the end
uniform vec3 world_origin;

layout(location = 0) out vec4 albedo;
layout(location = 1) out vec4 emission;
layout(location = 2) out vec4 transparency;
layout(location = 3) out vec4 translucency;

vec4 field(int index) { return texelFetch(hits, ivec2(gl_FragCoord.xy) / 2 * ivec2(FIELDS, 1) + ivec2(index, 0), 0); }

void main() {
  mat3x4 to_world = mat3x4(field(10), field(11), field(12));
  Shading at;
  at.local = field(0).xyz;
  at.position = vec4(at.local, 1) * to_world + world_origin;
  at.generated = field(1).xyz;
  at.backfacing = field(2).w > 0.0;
  at.normal = at.true_normal = at.backfacing ? -field(2).xyz : field(2).xyz;
  at.incoming = field(3).xyz;
  at.camera_ray = false;
  at.object_to_world = transpose(mat4(to_world));
  at.object_to_world[3].xyz += world_origin;
  at.object_color = field(4);
  at.object_random = field(5).x;
  at.object_index = field(5).y;
  at.attributes = vec4[4](field(6), field(7), field(8), field(9));
  Surface surface = node_surface(at);
  vec3 gloss = specular_albedo(surface.specular, surface.f90, saturate(surface.roughness), dot(at.normal, at.incoming));
  albedo = vec4(max(finite(surface.diffuse) + finite(gloss), 0.0), 0);
  translucency = vec4(max(finite(surface.translucency), 0.0), 0);
  emission = vec4(finite(surface.emission), 0);
  transparency = vec4(clamp(finite(surface.transparency), 0.0, 1.0), 0);
  int index = int(gl_FragCoord.y) / 2 * ROW + int(gl_FragCoord.x) / 2;
  if (index < own_hits.x || index >= own_hits.y) discard;
}
