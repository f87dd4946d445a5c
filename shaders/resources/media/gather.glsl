// Adds volumes to the sums of resources/media/sums.glsl, each over exactly the stretch of the slice that it fills.
#include "resources/media/splat.glsl"
#include <volume_record>
#include <gathered_record>

#pragma vertex
void read_owner(int index) {
  read_gathered(index);
  read_volume(gathered_volume);
}

#pragma fragment
#include "device/loop_limit.glsl"
#include "resources/media/sums.glsl"
#include "resources/media/march.glsl"
#include "resources/media/skins.glsl"
#ifdef SHAPE_MESH
#include "resources/media/interval.glsl"
#endif

uniform float most_samples;

#ifdef COMPUTE
vec4 extinction_sum, scattering_sum, emission_sum, carving_sum;
bool is_missed;
#define LEAVE_FROXEL { is_missed = true; return; }
#else
layout(location = 0) out vec4 extinction_sum;
layout(location = 1) out vec4 scattering_sum;
layout(location = 2) out vec4 emission_sum;
layout(location = 3) out vec4 carving_sum;
#define LEAVE_FROXEL discard
#endif

void gather_volume() {
  Ray ray = ray_through(column_pixel());
  vec2 slice = fog_span(this_column()), span = overlap(slice, outline_span(ray));
#ifdef SHAPE_MESH
  span = overlap(span, peeled_interval(ivec2(column_pixel() + gathered_tile_offset)));
#endif
  span.x = max(span.x, fog_start(ray));
#ifndef SHAPE_WORLD
  span.y = min(span.y, depth_range.y);  // only fog with no edge goes on past the clipping range
#endif
  if (!(span.y > span.x)) LEAVE_FROXEL;

  float speed = length(ray.direction), samples = 1.0, offset = 0.5;
#ifdef VARIES
  samples = clamp(ceil(extent(span) * speed / volume_sample_spacing), 1.0, most_samples);
#ifndef CLOSED_FORM
  offset = step_offset();
#endif
#endif
  float step = extent(span) / samples, slice_width = max(extent(slice), 1e-30);
  float footprint = max(NOISE_FILTER * step * speed, 2.0 * pixel_width(span.y));
  extinction_sum = scattering_sum = emission_sum = carving_sum = vec4(0);
#ifdef THICK
  // Counts as the uniform fog that loses its light at the same depths and sends back as much.
  Marched own = march(ray, span, step, offset == 0.5 ? 1.0 : 1.0 - 0.99 * offset, ENDLESS);
  if (own.moments.x == 0.0) LEAVE_FROXEL;  // which spares the lighting
  vec3 seen = mean_decay(own.tau), lost = own.moments / max(own.moments.x, 1e-36);
  vec2 even = decay_moments(mean(own.tau));
  float width = sqrt(max(lost.z - lost.y * lost.y, 0.0) / even.y) / slice_width;
  float place = (span.x - slice.x + lost.y) / slice_width + (0.5 - even.x) * width;
  float weight = fog_weight(own.tau, own.emission / seen);
  extinction_sum = vec4(own.tau, weight * place);
  vec3 scattering = own.scattering / seen;
  scattering_sum = vec4(scattering, mean(scattering) * own.anisotropy / max(mean(own.scattering), 1e-36));
  emission_sum = vec4(own.emission / seen, weight * (place * place + width * width / 12.0));
#else
  for (float index = 0.0; index < samples; index++) {
    float middle = span.x + (index + 0.5) * step, width = step;
    float amount = step * speed * profile_mean(point_on(ray, middle), ray.direction * step);
#if defined(FALLOFF) && !defined(GROUND)
    // A steep falloff crowds the fog into the lower end of the step.
    float thinning = volume_falloff * ray.direction.z * step;
    width *= crowded_share(abs(thinning));
    middle -= sign(thinning) * (step - width) / 2.0;
#endif
    Medium medium = medium_at(point_on(ray, middle + (offset - 0.5) * width), ray.direction / speed, footprint);
    vec3 tau = min(max(medium.extinction, 0.0) * amount, 1e20),
         emission = min(max(medium.emission, 0.0) * amount, 1e20);
    vec3 scattering = min(max(medium.scattering, 0.0) * amount, 1e20);
    float place = (middle - slice.x) / slice_width;
    vec3 moments = vec3(1, place, place * place + square(width / slice_width) / 12.0);
    float weight = fog_weight(tau, emission);
    extinction_sum += vec4(tau, weight * moments.y);
    scattering_sum += vec4(scattering, mean(scattering) * medium.anisotropy);
    emission_sum += vec4(emission, weight * moments.z);
    carving_sum.xyz += min(max(-mean(medium.extinction), 0.0) * amount, 1e20) * moments;
  }
#endif
#ifdef FOG_SHADER
  carving_sum.w = float(loops_used_up(most_samples));
#endif
}
#undef LEAVE_FROXEL

#ifdef COMPUTE
#include "resources/media/gather_kernel.glsl"
#else
void main() { gather_volume(); }
#endif

#include <fog_shader>
