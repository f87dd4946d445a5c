// The vertex stage of a file that has none: one quad over the whole target.
#include "device/quad.glsl"

void main() { place_quad(vec4(0, 0, 1, 1), vec2(1)); }
