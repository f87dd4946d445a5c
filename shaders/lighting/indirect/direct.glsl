// Adds one light to a list of points, as renderer/lighting/indirect/direct.py describes it.
#include "lighting/transmittance.glsl"
#include "lighting/indirect/list.glsl"

uniform sampler2D points, normals, ways_back;

layout(location = 0) out vec4 radiance;  // and the mean of the suns' part
layout(location = 1) out vec4 flux;

bool in_fog() { return item(normals).xyz == vec3(0); }

vec3 respond(vec3 to_light) { return vec3(in_fog() ? 0.25 : max(dot(item(normals).xyz, to_light), 0.0)) / PI; }

void arrive(vec3 light, vec3 to_light, float is_sun) {
  light = finite(light);
  radiance = vec4(light, is_sun * mean(light));
  flux = vec4(to_light * mean(light), 0);
}
