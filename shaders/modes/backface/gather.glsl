// Adds a volume's part of each pixel's interval to the sums: from its FACES, or else from a quad over it.
#include "modes/backface/instance.glsl"
#ifdef FACES
#include "modes/backface/face.glsl"
#endif

#pragma vertex
void main() {
#ifdef FACES
  place_face();
#else
  read_instance();
  place_quad(style_rectangle, pixel_count);
#endif
}

#pragma fragment
#include "modes/tint.glsl"
#include "resources/media/medium.glsl"

const float NOISE_FILTER = 0.1;  // of a step: the samples of a pixel average the rest away
const float TRANSLUCENT = 0.0, MODULATE = 2.0;  // as in scene/fog.py

uniform sampler2D face_amounts, face_colors, face_alphas;  // from sum_faces.glsl
uniform float medium_steps, medium_offset, sky_affect;

layout(location = 0) out vec4 tau_sum;  // and the next stop, of which blending keeps the nearest
layout(location = 1) out vec4 source_sum;
#ifdef CARVING
layout(location = 2) out vec4 thirds_sum;  // the optical depth in each third of the interval, with its sign
layout(location = 3) out vec4 uncarved_sum;
#endif

// The medium's integral over a part of the ray. Unlit, it shines with all that it would scatter.
Medium medium_in(Ray ray, vec2 part) {
#ifdef CLOSED_FORM
  // Fog with no edge must keep its colour, however deep it is.
  float amount = min(amount_in(ray, part), 1e12 / max(mean(abs(volume_sigma_t) + volume_emission), 1e-9));
  return Medium(volume_sigma_t * amount, volume_sigma_s * amount, volume_emission * amount, 0.0);
#else
  float speed = length(ray.direction);
  float steps = ceil(medium_steps * saturate(extent(part) / max(extent(fog_span(ray)), 1e-30)));
  float step = extent(part) / max(steps, 1.0), footprint = max(NOISE_FILTER * step * speed, pixel_width(part.y));
  Medium sum = Medium(vec3(0), vec3(0), vec3(0), 0.0);
  for (float index = 0.0; index < steps; index++) {
    float from = part.x + index * step, amount = amount_in(ray, vec2(from, from + step));
    Medium medium = medium_at(point_on(ray, from + medium_offset * step), ray.direction / speed, footprint);
    vec3 tau = medium.extinction * amount, seen = exp(-max(sum.extinction, 0.0)) * mean_decay(max(tau, 0.0)) * amount;
    sum = Medium(sum.extinction + tau, sum.scattering + seen * medium.scattering, sum.emission + seen * medium.emission,
                 0.0);
  }
  // The even medium that looks the same.
  vec3 seen = mean_decay(clamp(sum.extinction, 0.0, 1e15));
  return Medium(sum.extinction, sum.scattering / seen, sum.emission / seen, 0.0);
#endif
}

// The share of a part of a mesh's bounds that the mesh fills.
float filled_share(Ray ray, vec2 part, float amount) { return max(amount, 0.0) / max(amount_in(ray, part), 1e-30); }

void main() {
  Ray ray = ray_through(gl_FragCoord.xy);
  Interval interval = this_interval();
  vec2 span = fog_span(ray);
  float stop = span_stop(span, interval), share = 1.0, share_before = 1.0, opacity = style_opacity;
  vec3 color = vec3(1);
#ifdef FACES
  stop = min(stop, stop_at(face_depth, interval));
  span.y = min(span.y, face_depth);
  share = face_sign();
#endif
  if (!(min(span.y, interval.end) > max(span.x, interval.from))) discard;
  vec2 part = overlap(span, vec2(interval.from, interval.to)), before = overlap(span, vec2(0, interval.from));

#if defined(SHAPE_MESH) && !defined(FACES)
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 faces = texelFetch(face_amounts, pixel, 0);
  if (faces.y <= 0.0 && faces.w >= ENDLESS) discard;
  stop = min(stop, faces.w);
  share = filled_share(ray, part, faces.y);
  share_before = filled_share(ray, before, faces.x);
#ifdef IMAGE
  float alpha = texelFetch(face_alphas, pixel, 0).x;
  color = texelFetch(face_colors, pixel, 0).rgb / max(alpha, 1e-9);
  opacity *= saturate(alpha / max(faces.z, 1.0));
#endif
#endif
#ifdef SHAPE_WORLD
  opacity *= interval.sky ? sky_affect : 1.0;
#endif

  Medium medium = medium_in(ray, part);
  vec3 tau = clamp(medium.extinction, 0.0, 1e15) * share, scattering = max(medium.scattering, 0.0) * color * share;
  vec3 source = max(medium.emission, 0.0) * share + scattering * float(style_blend != MODULATE);
#ifdef CARVING
  vec4 edges = mix(vec4(interval.from), vec4(interval.to), vec4(0, 1, 2, 3) / 3.0);
  vec3 thirds = vec3(amount_in(ray, overlap(part, edges.xy)), amount_in(ray, overlap(part, edges.yz)),
                     amount_in(ray, overlap(part, edges.zw)));
  float raw = clamp(mean(medium.extinction), -1e15, 1e15) * share;
  thirds_sum = vec4(thirds / max(3.0 * mean(thirds), 1e-30) * raw, 0);
  uncarved_sum = vec4(mean(tau), 0, 0, 0);
#endif

#ifdef STYLED
  // Alone, the volume lets 1 - cover * (1 - exp(-tau)) through. This is the plain fog that does the same here.
  vec3 tau_before = clamp(medium_in(ray, before).extinction, 0.0, 1e15) * share_before;
#ifdef CARVING
  vec2 carving = depths_so_far().zw;
  tau_before *= carving.x / max(carving.y, 1e-30);
#endif
  vec3 filtered = clamp(1.0 - scattering / max(tau, 1e-30), 0.0, 1.0);
  vec3 cover = opacity * (style_blend == MODULATE ? filtered : vec3(style_blend == TRANSLUCENT));
  vec3 fresh = exp(-min(tau_before, 40.0)), through_before = (1.0 - cover) + cover * fresh;
  vec3 light = source * mean_decay(tau) * opacity * fresh / through_before;
  tau = max(-log(max(((1.0 - cover) + cover * fresh * exp(-tau)) / through_before, 1e-30)), 0.0);
  source = light / mean_decay(tau);
#endif
#ifdef TINT
  // Over the bounds, which are the same for all faces on the ray: what they add and take must cancel.
  const int TINT_POINTS = 16;
  vec2 bounds = overlap(fog_span(ray), vec2(interval.from, interval.to));
  source *= mean_tint(ray, bounds, mean(volume_sigma_t) * amount_in(ray, bounds), TINT_POINTS);
#endif
  tau_sum = vec4(tau, style_parts > 0.0 ? stop : ENDLESS);
  source_sum = vec4(finite(source), 0);
}

#include <fog_shader>
