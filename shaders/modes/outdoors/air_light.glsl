// The light that a unit of air sends along each direction. The sky is the light of all the air that way, so this is the
// sky over that air's opacity, and far things meet the sky whatever its model. Rows go by the root of the height.
#include "modes/outdoors/air.glsl"
#ifdef PHYSICAL_SKY
#include "lighting/world_nodes.glsl"
#endif

uniform sampler2D panorama;  // as lighting/world.glsl draws it
uniform vec2 table_size;

layout(location = 0) out vec4 light;

void main() {
  float turn = floor(gl_FragCoord.x) / (table_size.x - 1.0);
#ifdef PHYSICAL_SKY
  const float LOWEST = 1e-3;  // clear of the sky's own ground
  float rise = max(square(floor(gl_FragCoord.y) / (table_size.y - 1.0)), LOWEST);
  vec3 view = vec3(heading((2.0 * turn - 1.0) * PI) * sqrt(1.0 - rise * rise), rise);
  light_path = DIFFUSE_BOUNCE;
  vec3 opacity = 1.0 - air_transmittance(vec3(0, 0, air_base), view, ENDLESS);
  light = vec4(world_radiance(view, false) / max(opacity, 1e-4), 0);
#else
  // A blurred band over the horizon, or a photograph's clouds and trees would show through the mountains.
  const float BAND = 0.06, BLUR = 0.06;  // shares of the panorama's height and width
  const int TAPS = 64;
  light = vec4(0);
  for (int tap = 0; tap < TAPS; tap++) {
    vec2 aside = fract(0.5 + float(tap) * R2);
    light += textureLod(panorama, vec2(turn + BLUR * (2.0 * aside.x - 1.0), 0.51 + BAND * aside.y), 0.0) / float(TAPS);
  }
#endif
}
