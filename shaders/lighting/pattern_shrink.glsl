// The next level of a pattern's Gaussian pyramid (Burt and Adelson 1983): 1 4 6 4 1, from three filtered reads each way.
#include "lighting/pattern_chart.glsl"

uniform sampler2D finer;
uniform float zoom, side;

out vec4 blurred;

void main() {
  const vec3 WEIGHTS = vec3(5, 6, 5) / 16.0;
  const float OUTER = 1.2;  // texels of the finer level
  blurred = vec4(0);
  for (int tap = 0; tap < 9; tap++) {
    vec3 place = place_of_texel(gl_FragCoord.xy, side) + vec3(tap % 3 - 1, tap / 3 - 1, 0) * vec3(OUTER / side);
    // The blur goes on in the other face. Where there is none it is mirrored, which keeps the mean.
    place = zoom < 0.0 ? chart_place(chart_direction(place, zoom), zoom)
                       : vec3(2.0 * clamp(place.xy, -1.0, 1.0) - place.xy, 0);
    vec2 texel = chart_texel(place, 2.0 * side);
    blurred += WEIGHTS[tap % 3] * WEIGHTS[tap / 3] * textureLod(finer, texel / vec2(textureSize(finer, 0)), 0.0);
  }
}
