// Marches through one thick volume, with steps that shorten where its density changes and light is still left.
#include "resources/media/sums.glsl"
#include "resources/media/medium.glsl"

const float NOISE_FILTER = 0.4;  // of a step: the slices along a column average the rest away
const float OPAQUE = 14.0;  // the optical depth past which nothing is seen

struct Marched {
  vec3 tau;
  vec3 scattering, emission;  // times the transmittance from the start
  float anisotropy;           // times the mean of that scattering
  vec3 moments;               // of the depth past the start, weighted by the light that is lost there
  vec2 dense;                 // the stretch that is denser than was asked; empty if none is
  float opaque_at;
};

// The mean and the variance of exp(-tau x) over 0..1.
vec2 decay_moments(float tau) {
  float large = max(tau, 0.5), tail = 1.0 / (exp(min(large, 40.0)) - 1.0);
  vec2 series = vec2(0.5 - tau / 12.0, 1.0 / 12.0 - tau * tau / 240.0);
  return tau < 0.5 ? series : vec2(1.0 / large - tail, 1.0 / (large * large) - tail * (1.0 + tail));
}

float relative_change(vec3 from, vec3 to) { return mean(abs(to - from)) / max(mean(max(from, to)), 1e-30); }

// `longest` is the longest step, and `offset` the first one's share of it. `dense` is an extinction per unit of depth.
Marched march(Ray ray, vec2 span, float longest, float offset, float dense) {
  // In optical depth: how far a step's two ends may disagree. It grows as the light fades.
  const float TOLERANCE = 0.06, LOOSENING = 0.4;
  const int MOST_RETRIES = 32, MOST_STEPS = 1024;
  Marched sum = Marched(vec3(0), vec3(0), vec3(0), 0.0, vec3(0), vec2(ENDLESS, 0), ENDLESS);
  Medium before = Medium(vec3(0), vec3(0), vec3(0), 0.0);
  float speed = length(ray.direction), at = span.x, step = 0.0, density_before = 0.0;
  int retries = 0;
  bool retried = false;
  // The first turn takes no step, and only samples the start.
  for (int turn = 0; turn < MOST_STEPS && at < span.y; turn++) {
    float end = min(at + step, span.y), width = end - at;
    vec3 p = point_on(ray, end);
    Medium next = medium_at(p, ray.direction / speed, max(NOISE_FILTER * volume_sample_spacing, 2.0 * pixel_width(end)));
    next = Medium(max(next.extinction, 0.0), max(next.scattering, 0.0), max(next.emission, 0.0), next.anisotropy);
    float density = mean(next.extinction) * profile_mean(p, vec3(0)) * speed;
    float change = max(relative_change(before.scattering, next.scattering), relative_change(before.emission, next.emission));
    change = max(abs(density - density_before), change * max(density, density_before));
    if (change * width > TOLERANCE + LOOSENING * least(sum.tau) && retries < MOST_RETRIES) {
      step = width / 3.0;
      retries++;
      retried = true;
      continue;
    }

    float amount = width * speed * profile_mean(point_on(ray, at + width / 2.0), ray.direction * width) / 2.0;
    vec3 tau = min((before.extinction + next.extinction) * amount, 1e20);
    float share = min((OPAQUE - least(sum.tau)) / max(least(tau), 1e-9), 1.0);
    tau *= share;
    width *= share;
    vec3 seen = exp(-sum.tau) * mean_decay(tau);
    vec3 scattering = min((before.scattering + next.scattering) * amount * share, 1e20) * seen;
    vec3 emission = min((before.emission + next.emission) * amount * share, 1e20) * seen;
    vec2 within = decay_moments(mean(tau));
    float rise = 2.0 * (density - density_before) / max(density + density_before, 1e-30) * share;
    float place = at - span.x + (within.x + rise * within.y) * width;
    sum.moments += fog_weight(tau * seen, emission) * vec3(1, place, place * place + within.y * width * width);
    sum.tau += tau;
    sum.scattering += scattering;
    sum.emission += emission;
    sum.anisotropy += mean(scattering) * next.anisotropy;
    if (max(density, density_before) > dense) sum.dense = vec2(min(sum.dense.x, at), at + width);
    if (share < 1.0) sum.opaque_at = at + width;

    at = share < 1.0 ? ENDLESS : end;
    before = next;
    density_before = density;
    step = turn == 0 ? longest * offset : retried && retries < MOST_RETRIES ? step : min(2.0 * step, longest);
    retried = false;
  }
  return sum;
}
