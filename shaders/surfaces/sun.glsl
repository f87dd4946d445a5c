// Adds one sun's light to the G-buffer.
#include "surfaces/receiver.glsl"
#include "lighting/transmittance.glsl"
#include "lighting/sun.glsl"
#include "surfaces/shadowed.glsl"

void main() {
  read_receiver(gl_FragCoord.xy);
  adapt_receiver(sun_factors.y, sun_factors.z, sun_radius);
  choose_cascade(receiver.position, receiver.position);
  add_light(sun_strength * respond(sun_direction) * receiver_shadow(sun_direction, 1.0),
            sun_transmittance(receiver.position, sun_direction));
}
