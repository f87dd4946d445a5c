// One instance of a volume: its record, and how this mode draws it.
#include "resources/camera.glsl"
#include <style_record>
#include <volume_record>

#pragma vertex
#include "device/quad.glsl"

void read_instance() {
  read_style(instance_index());
  read_volume(style_volume);
}

#pragma fragment
#include "resources/media/outline.glsl"
#include "modes/backface/interval.glsl"

// Where the profile is above zero and the ray within the shape, or within a mesh's bounds.
vec2 fog_span(Ray ray) {
  vec2 span = overlap(outline_span(ray), vec2(max(depth_range.x, fog_start(ray)), ENDLESS));
#if !defined(SHAPE_WORLD)
  span.y = min(span.y, depth_range.y);
#elif defined(FALLOFF)
  // Farther on the fog is nothing or opaque, and the height would drown in rounding.
  float start = abs((point_on(ray, span.x).z - volume_base_height) * volume_falloff);
  span.y = min(span.y, span.x + (start + 40.0) / abs(nonzero(volume_falloff * ray.direction.z)));
#endif
  return span;
}

// The integral of the profile over a part of `fog_span`, in closed form.
float amount_in(Ray ray, vec2 part) {
#if defined(FALLOFF) && !defined(PROFILE_CONSTANT)
  const float PIECES = 32.0;  // each has a closed form, their product none
#else
  const float PIECES = 1.0;
#endif
  float step = extent(part) / PIECES, sum = 0.0;
  for (float piece = 0.5; piece < PIECES; piece++) {
    sum += profile_mean(point_on(ray, part.x + piece * step), ray.direction * step);
  }
  return step > 0.0 ? min(sum * step * length(ray.direction), 1e20) : 0.0;
}

// A depth as a stop for the next round. Faces that coincide but for rounding make one stop.
float stop_at(float depth, Interval interval) { return depth > interval.to * 1.000001 ? depth : ENDLESS; }

// Fog that varies may be cut into quarters, because its share of the mix changes on the way.
float span_stop(vec2 span, Interval interval) {
  float stop = min(stop_at(span.x, interval), stop_at(span.y, interval));
#ifdef VARIES
  for (float part = 1.0; part < 4.0; part++) {
    stop = min(stop, stop_at(mix(span.x, span.y, min(part / max(style_parts, 1.0), 1.0)), interval));
  }
#elif defined(SHAPE_MESH)
  stop = ENDLESS;
#endif
  return stop;
}
