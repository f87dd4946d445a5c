// A grid of a panorama's rays, from corner to corner.
#include "pipeline/panorama.glsl"

uniform vec2 grid_pitch;  // in pixels
out vec4 ray;

void main() { ray = panorama_ray((gl_FragCoord.xy - 0.5) * grid_pitch); }
