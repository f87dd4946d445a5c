#include "common/math.glsl"

// Henyey-Greenstein, per steradian. `cosine` is 1 when looking at the light.
float henyey_greenstein(float cosine, float g) {
  float root = inversesqrt(max(1.0 + g * g - 2.0 * g * cosine, 1e-6));
  return (1.0 - g * g) / (4.0 * PI) * root * root * root;
}

// A direction that light goes on in, with Henyey-Greenstein's for its PDF.
vec3 sample_phase(vec3 direction, float g, vec2 random) {
  float ratio = (1.0 - g * g) / (1.0 - g + 2.0 * g * random.x);
  float cosine = abs(g) < 1e-2 ? 2.0 * random.x - 1.0 : (1.0 + g * g - ratio * ratio) / (2.0 * g);
  return direction * cosine +
         tangents(direction) * heading(2.0 * PI * random.y) * sqrt(saturate(1.0 - cosine * cosine));
}

#ifdef DROPLETS
uniform vec4 droplet_fit;  // the peak's g; Draine's g, alpha and weight

// Water droplets of one size: a diffraction peak blended with Draine's lobe (Jendersie and d'Eon 2023).
float phase(float cosine, float g) {
  float lobe = droplet_fit.y, alpha = droplet_fit.z;
  float draine = (1.0 + alpha * cosine * cosine) / (1.0 + alpha * (1.0 + 2.0 * lobe * lobe) / 3.0);
  return mix(henyey_greenstein(cosine, droplet_fit.x), henyey_greenstein(cosine, lobe) * draine, droplet_fit.w);
}

// Of the lobe that paths follow in its place.
float mean_cosine(float g) {
  float lobe = droplet_fit.y, alpha = droplet_fit.z, squared = 2.0 * lobe * lobe;
  float draine = lobe * (1.0 + alpha * (3.0 + squared) / 5.0) / (1.0 + alpha * (1.0 + squared) / 3.0);
  return mix(droplet_fit.x, draine, droplet_fit.w);
}
#elif defined(FOURNIER_FORAND)
uniform vec3 fournier_forand;  // delta at 180 degrees, the exponent, and the second term's weight

// Particles in water. It has a pole straight ahead, and one at a delta of 1 that only rounding makes.
float phase(float cosine, float g) {
  float half_sine2 = max(0.5 - 0.5 * cosine, 1e-5), delta = fournier_forand.x * half_sine2, v = fournier_forand.y;
  delta = abs(delta - 1.0) < 0.01 ? 1.01 : delta;
  float power = pow(delta, v), sloped = v * (1.0 - delta);
  float first = sloped - (1.0 - power) + (delta * (1.0 - power) - sloped) / half_sine2;
  first /= square(1.0 - delta) * power;
  return max(first + fournier_forand.z * (3.0 * cosine * cosine - 1.0), 0.0) / (4.0 * PI);
}

float mean_cosine(float g) { return g; }
#else
float phase(float cosine, float g) { return henyey_greenstein(cosine, g); }
float mean_cosine(float g) { return g; }
#endif
