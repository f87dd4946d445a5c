// Looks along one axis of a grid from all its planes of nodes at once. Blending keeps each node's nearest surface,
// as a whole number: nine bits of distance above five for each colour.
#include "resources/instance.glsl"

VARYING float along;  // in cells

#pragma vertex
uniform mat4 to_view;

void main() {
  vec4 place = to_view * place_instance();
  along = place.z;
  gl_Position = vec4(place.xy, 0, 1);
}

#pragma fragment
#include "resources/material.glsl"

uniform float forward;  // 1 or -1
uniform vec3 back;

layout(location = 0) out vec4 codes[8];

void main() {
  Surface surface = shade(back, false);
#ifdef CUTOUT
  if (is_cut_out(surface)) discard;
#endif
  float color = dot(round(31.0 * sqrt(clamp(finite(surface.diffuse), 0.0, 1.0))), vec3(1024, 32, 1));
  for (int index = 0; index < 8; index++) {
    vec4 way = forward * (along - vec4(0.5, 1.5, 2.5, 3.5) - float(4 * index));
    vec4 nearness = min(floor(512.0 * way / (abs(way) + 1.0)), 510.0);
    codes[index] = mix(nearness * 32768.0 + color, vec4(511.0 * 32768.0), lessThan(way, vec4(0)));
  }
}
