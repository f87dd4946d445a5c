// What the passes for suns and lamps share.
#define ON_RECEIVER
#include "resources/dither.glsl"
#include "lighting/caustics.glsl"
#include "lighting/soft_shadow.glsl"

uniform vec2 most_taps;  // for finding blockers, and for filtering an edge

layout(location = 0) out vec4 added;
layout(location = 1) out vec4 added_unattenuated;

// Another engine's picture has no caustics, so over it they count as the fog's doing.
void add_light(vec3 light, vec3 transmittance) {
#if defined(WATER_SIDE) && WATER_SIDE == 3
  transmittance *= through_water(receiver.position);
#else
  light *= through_water(receiver.position);
#endif
  added_unattenuated = vec4(finite(light), 0);
  added = vec4(finite(light * transmittance), 0);
}

// Slides two offsets along a direction into the receiver's plane; at a grazing angle, straight down the last of the
// way.
mat2x3 onto_receiver(mat2x3 offsets, vec3 along) {
  vec3 normal = receiver.face_normal;
  offsets -= outerProduct(along, normal * offsets) / max(dot(normal, along), 0.1);
  return offsets - outerProduct(normal, normal * offsets);
}

mat2x3 pixel_on_receiver() {
  return onto_receiver(mat2x3(ray_origins) + mat2x3(ray_directions) * receiver.depth, receiver.to_viewer);
}

// A lone sample must filter the shadow across its pixel by itself, but not in a corner: it would look outside.
mat2x3 pixel_footprint() {
  const float HALF_WIDTH = 0.45, SAME_FACE = 0.9;
  float width = sample_of.y > 1.0 ? 0.0 : HALF_WIDTH;
  for (int corner = 0; corner < (sample_of.y > 1.0 ? 0 : 4); corner++) {
    vec2 beside = gl_FragCoord.xy + vec2(corner & 1, corner >> 1) * 2.0 - 1.0,
         kept = clamp(beside, vec2(0.5), pixel_count - 0.5);
    vec4 shape = texelFetch(geometry, ivec2(kept), 0);
    width *= float(beside == kept && (shape.x == 0.0 || dot(shape.yzw, receiver.face_normal) > SAME_FACE));
  }
  return pixel_on_receiver() * width;
}

// The share of a light that reaches the receiver. Lookups stay in its plane, so that it does not shadow itself.
// `effort`, up to 1, scales their number. With none the share is 0.
vec3 receiver_shadow(vec3 to_light, float effort) {
  int search_taps = int(ceil(most_taps.x * effort)), shadow_taps = int(ceil(most_taps.y * effort));
  // In texels: for surfaces that curve, and for those that are too steep for their plane.
  const float BIAS = 0.25, STEEP_BIAS = 0.75;
  const float LEAST_RADIUS = 0.9;  // texels; it smooths the map's steps
  const float SNAPPING = 0.01;     // pixels: rasterizers round corners to a grid, and so move a surface
  vec3 normal = receiver.face_normal;
  float texel = texel_width(receiver.position), steepness = saturate(1.5 - STEEPEST * dot(normal, to_light));
  float error = SNAPPING * pixel_width(receiver.depth) + 2e-6 * length(receiver.position);
  vec3 p = receiver.position + normal * (texel * (BIAS + STEEP_BIAS * steepness) + error);
  mat2x3 disc = onto_receiver(source_disc(to_light), to_light), footprint = pixel_footprint();
  float noise = dither(ivec2(gl_FragCoord.xy)), offset = fract(noise + sample_of.x * GOLDEN);
  vec2 turn = heading(2.0 * PI * noise);
  Penumbra around = find_penumbra(p, disc, turn, search_taps);
  around.radius = length(vec2(around.radius, LEAST_RADIUS * texel));

  // Any straight edge through the penumbra parts the corners of a square around it. Only near one are more lookups due.
  // A weak lamp tries two corners, and its neighbours others. One loop takes both kinds, so that its body is run once.
  const float WEAK = 0.45;
  int corners = effort < WEAK ? 2 * int(effort > 0.0) : 4, taps = 0;
  vec3 sum = vec3(0);
  for (int tap = -corners; tap < taps; tap++) {
    vec2 corner = turned(turn, vec2(tap & 1, (tap ^ tap >> 1) & 1) * 2.0 - 1.0);
    vec2 in_pixel = tap < 0 ? corner : 2.0 * fract(noise + float(tap) * R2) - 1.0;
    vec2 point = tap < 0 ? corner : turn * sqrt((float(max(tap, 0)) + offset) / float(shadow_taps));
    sum += shadow_tap(p + footprint * in_pixel, disc, point, around) / float(tap < 0 ? corners : shadow_taps);
    float partly = mean(sum) * (1.0 - mean(sum)) + around.blocked * (1.0 - around.blocked);
    bool is_near_edge = partly + fwidth(partly) + fwidth(mean(sum)) > 1e-3 && tap == -1;
    taps = is_near_edge ? shadow_taps : taps;
    sum *= float(!is_near_edge);
    turn = tap < 0 ? turn : turned(turn, heading(GOLDEN_ANGLE));
  }
  return sum;
}
