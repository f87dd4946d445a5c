#include "lighting/indirect/direct.glsl"
#include "lighting/sun.glsl"

uniform sampler2D unblocked;

void main() {
  vec3 light = sun_strength * (in_fog() ? sun_factors.x : sun_factors.y) * respond(sun_direction);
  arrive(light * item(unblocked).rgb * sun_transmittance(item(points).xyz, sun_direction), sun_direction, 1.0);
}
