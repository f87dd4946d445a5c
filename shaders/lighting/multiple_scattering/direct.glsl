// Adds one light to the points of a grid's cells. The including file defines `light_point`.
#include "lighting/transmittance.glsl"

uniform sampler2D points;
uniform vec3 eighth_size;

const float CLEAR_TEXELS = 1.5;  // how far from the light lookups move, so that none slips through a wall

layout(location = 0) out vec4 red;  // flux and fluence
layout(location = 1) out vec4 green;
layout(location = 2) out vec4 blue;
layout(location = 3) out vec4 counted_already;

void arrive(vec3 light, vec3 to_light) {
  light = finite(light);
  red = light.r * vec4(-to_light, 1);
  green = light.g * vec4(-to_light, 1);
  blue = light.b * vec4(-to_light, 1);
}

// Half the mean way of a ray through an eighth of a cell.
vec3 half_chord(vec3 direction) { return direction * 0.5 / dot(abs(direction), 1.0 / eighth_size); }

// Dense fog takes its light in a skin that no point may happen to lie in, so this is the mean between two.
vec3 mean_transmittance(vec3 first, vec3 second) {
  return max(first, second) * mean_decay(abs(log(max(first, 1e-30)) - log(max(second, 1e-30))));
}

// Single scattering lets the sun and the sky through the layers. Here that would make light with every bounce.
vec3 through_layers(vec3 p, vec3 direction) { return exp(-layers_depth(p, direction, 1e9)); }

void light_point(vec3 p);

void main() {
  counted_already = vec4(0);
  light_point(texelFetch(points, ivec2(gl_FragCoord.xy), 0).xyz);
}
