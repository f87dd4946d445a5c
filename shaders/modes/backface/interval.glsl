// The part of this pixel's ray that the round covers.
#include "modes/backface/sweep.glsl"

const int STAY = 0, TO_NEXT_STOP = 1, TO_LIMIT = 2;  // as in renderer/modes/backface/sweep.py

uniform sampler2D geometry;
uniform bool transparent_peel;
uniform float sweep_limit;
uniform int sweep_goal;

struct Interval {
  float from, to;
  float end;  // of the last round
  bool sky;
};

Interval this_interval() {
  vec2 before = depths_so_far().xy;
  float surface = texelFetch(geometry, ivec2(gl_FragCoord.xy), 0).x, from = before.x;
  float end = max(min(surface > 0.0 ? surface : transparent_peel ? 0.0 : ENDLESS, sweep_limit), from);
  float to = sweep_goal == TO_LIMIT ? end : sweep_goal == STAY ? from : clamp(before.y, from, end);
  return Interval(from, to, end, surface <= 0.0);
}
