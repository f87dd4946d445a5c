// A cloud and the haze before it are lit quite differently, so dense and thin fog each have their own paths' light.
#include "common/math.glsl"

// Light that scatters over a long way is smooth across it too. In a cloud's skin that way is up to so many columns.
const float SHARP = 24.0;

// Far off, columns grow so wide that haze would count as dense beside real clouds.
uniform float widest_column;

// For fog of that extinction, seen where the paths' columns are so wide.
float dense_share(float extinction, float column_width) {
  const float THIN = 1.0 / 400.0, DENSE = 1.0 / 100.0;  // optical depths across a column
  return smoothstep(THIN, DENSE, extinction * min(column_width, widest_column));
}
