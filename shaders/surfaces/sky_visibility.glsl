// Adds what one group of the sky's directions gives to every `block`th pixel: for the diffuse lobe in colour,
// and for the glossy lobe in alpha. With `direct`, the first two outputs are instead every pixel's radiance, with and
// without the fog on the way.
#include "surfaces/receiver.glsl"
#include "lighting/ambient.glsl"
#include "lighting/transmittance.glsl"
#include "lighting/sky.glsl"
#include "surfaces/block_pixel.glsl"

uniform float direct;  // how many groups this one stands for, or 0

const float LOBE_SHARPNESS = 10.0, LOBE_G = 0.9;  // the glossy lobe, as narrow as the directions and harmonics resolve

layout(location = 0) out vec4 arriving_sum;
layout(location = 1) out vec4 open_sum;  // under an open sky
layout(location = 2) out vec4 blocker_sum;  // their distance, and its weight
layout(location = 3) out vec4 unattenuated_sum;

void main() {
  read_receiver(vec2(block_pixel()) + 0.5);
  choose_sky_cascade(receiver.position);
  // Toward the viewer too, which takes a point in a corner away from both walls.
  const float LIFT = 0.75, MOST_OF_WAY = 0.3;  // in texels; of the way to the viewer
  float texel = sky_texel_width();
  vec3 p =
      receiver.position + receiver.face_normal * texel * LIFT + receiver.to_viewer * min(texel, MOST_OF_WAY * receiver.depth);
  vec3 mirrored = mirror_direction();
  arriving_sum = open_sum = blocker_sum = unattenuated_sum = vec4(0);
  for (int member = 0; member < SKY_GROUP; member++) {
    float gap;
    vec3 direction = sky_axes[member][2], seen = sky_shadow(p, member, gap);
    vec3 attenuated = seen * exp(-distant_depth(receiver.position, direction)) *
                  sky_transmittance_along(receiver.position, direction);
    float facing = max(dot(receiver.normal, direction), 0.0);
    vec4 lobes = facing * vec4(sky_powers[member], exp(LOBE_SHARPNESS * sharpest_lobe * (dot(mirrored, direction) - 1.0)));
    arriving_sum += lobes * vec4(attenuated, mean(attenuated));
    open_sum += lobes;
    blocker_sum.xy += facing * vec2(min(gap, 2.0 * sky_sphere.w), 1);
    unattenuated_sum += lobes * vec4(seen, mean(seen));
  }
  if (direct > 0.0) {
    float cos_view = saturate(dot(receiver.normal, receiver.to_viewer));
    vec3 matte = sky_factors.x * receiver.diffuse / PI;
    vec3 gloss = sky_factors.y * specular_albedo(receiver.specular, receiver.f90, receiver.roughness, cos_view) *
                 ambient_light(mirrored, LOBE_G) / (max(open_sum.a, 1e-20) * float(sky_groups));
    open_sum = vec4(finite(matte * unattenuated_sum.rgb + gloss * unattenuated_sum.a) * direct, 0);
    arriving_sum = vec4(finite(matte * arriving_sum.rgb + gloss * arriving_sum.a) * direct, 0);
  }
}
