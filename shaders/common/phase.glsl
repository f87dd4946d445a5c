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

// A fit holds the numbers of one phase function. Its w is positive for droplets, negative for Fournier-Forand, and 0 for
// Henyey-Greenstein with the fog's own g.

// A diffraction peak blended with Draine's lobe (Jendersie and d'Eon 2023): the peak's g; Draine's g, alpha and weight.
float droplets(vec4 fit, float cosine) {
  float draine = (1.0 + fit.z * cosine * cosine) / (1.0 + fit.z * (1.0 + 2.0 * fit.y * fit.y) / 3.0);
  return mix(henyey_greenstein(cosine, fit.x), henyey_greenstein(cosine, fit.y) * draine, fit.w);
}

// Particles in water: delta at 180 degrees, the exponent, and the second term's weight. It has a pole straight ahead,
// and one at a delta of 1 that only rounding makes.
float fournier_forand(vec4 fit, float cosine) {
  float half_sine2 = max(0.5 - 0.5 * cosine, 1e-5), delta = fit.x * half_sine2, v = fit.y;
  delta = abs(delta - 1.0) < 0.01 ? 1.01 : delta;
  float power = pow(delta, v), sloped = v * (1.0 - delta);
  float first = sloped - (1.0 - power) + (delta * (1.0 - power) - sloped) / half_sine2;
  first /= square(1.0 - delta) * power;
  return max(first + fit.z * (3.0 * cosine * cosine - 1.0), 0.0) / (4.0 * PI);
}

float fitted_phase(vec4 fit, float cosine, float g) {
  float value = henyey_greenstein(cosine, g);
#ifdef DROPLETS
  if (fit.w > 0.0) value = droplets(fit, cosine);
#endif
#ifdef FOURNIER_FORAND
  if (fit.w < 0.0) value = fournier_forand(fit, cosine);
#endif
  return value;
}

#if defined(DROPLETS) || defined(FOURNIER_FORAND)
uniform vec4 phase_fit;

float phase(float cosine, float g) { return fitted_phase(phase_fit, cosine, g); }

// Of the lobe that paths follow in its place.
float mean_cosine(float g) {
  float lobe = phase_fit.y, alpha = phase_fit.z, squared = 2.0 * lobe * lobe;
  float draine = lobe * (1.0 + alpha * (3.0 + squared) / 5.0) / (1.0 + alpha * (1.0 + squared) / 3.0);
  return phase_fit.w > 0.0 ? mix(phase_fit.x, draine, phase_fit.w) : g;
}
#else
float phase(float cosine, float g) { return henyey_greenstein(cosine, g); }
float mean_cosine(float g) { return g; }
#endif
