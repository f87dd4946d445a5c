// Adds one sun's light to the G-buffer.
#include "surfaces/receiver.glsl"
#include "lighting/transmittance.glsl"
#include "lighting/sun.glsl"
#include "surfaces/shadowed.glsl"

void main() {
  read_receiver(gl_FragCoord.xy);
  adapt_receiver(sun_factors.y, sun_factors.z, sun_radius);
  choose_cascade(receiver.position, receiver.position);
  float effort = 1.0;
#if defined(WATER_SIDE) && WATER_SIDE != 3
  float share = mean(through_water(receiver.position));  // a sun and its image each light one side of the water
  effort = float(share + fwidth(share) > 0.0);
#endif
  add_light(sun_strength * respond(sun_direction) * receiver_shadow(sun_direction, effort),
            sun_transmittance(receiver.position, sun_direction));
}
