// What a mode gives. Each defines
//   Fog fog_between(Ray ray, float depth)
// for the fog between the near plane and a depth on this fragment's ray. The sky's depth is ENDLESS.
#include "resources/camera.glsl"
#include "common/math.glsl"

struct Fog {
  vec3 light;
  vec3 transmittance;
};

const Fog CLEAR = Fog(vec3(0), vec3(1));

Fog behind(Fog near, Fog far) {
  return Fog(near.light + near.transmittance * far.light, near.transmittance * far.transmittance);
}

Fog blended(Fog one, Fog other, float share) {
  return Fog(mix(one.light, other.light, share), mix(one.transmittance, other.transmittance, share));
}
