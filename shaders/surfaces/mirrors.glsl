// What flat mirrors show, from their own views. renderer/surfaces/mirrors.py finds them.
#include "surfaces/receiver.glsl"

uniform vec2 sample_of;

#ifdef MIRRORS
uniform sampler2D mirror_light0, mirror_light1;        // with mipmaps; alpha says how far it can be trusted
uniform sampler2D mirror_nearness0, mirror_nearness1;  // one over the depth
uniform vec4 mirror_planes[MIRRORS];
uniform mat4 mirror_projections[MIRRORS];
uniform float mirror_pitches[MIRRORS];

vec3 place_in_mirror(int mirror, vec3 p) {
  vec4 clip = mirror_projections[mirror] * vec4(p, 1);
  return vec3(clip.xy / max(clip.w, 1e-9) * 0.5 + 0.5, clip.z);
}

// Filtered importance sampling (Krivanek and Colbert 2008) of GGX's visible normals (Dupuy and Benyoub 2023).
vec3 with_mirror(vec3 traced, int mirror, sampler2D picture, sampler2D nearness) {
  const float SMOOTH = 0.2, ROUGH = 0.34, OFF_PLANE = 2e-3, SAME_FACE = 0.9995, TAPS = 18.0, FARTHEST = 1e3;
  vec4 plane = mirror_planes[mirror];
  bool on_it = abs(dot(plane, vec4(receiver.position, 1))) < OFF_PLANE * receiver.depth &&
               dot(plane.xyz, receiver.face_normal) > SAME_FACE;
  float share = on_it ? smoothstep(0.0, ROUGH - SMOOTH, ROUGH - receiver.roughness) : 0.0;
  float alpha = square(receiver.roughness), taps = ceil(TAPS / sample_of.y), all_taps = taps * sample_of.y;

  vec3 own = place_in_mirror(mirror, receiver.position);
  float per_pitch = (orthographic ? own.z : 1.0) / mirror_pitches[mirror];
  float near = own.z * textureLod(nearness, own.xy, log2(max(0.5 * alpha * per_pitch, 1.0))).x;
  near = clamp(near, 1.0 / FARTHEST, 1.0);
  float away = own.z * length(ray_through(gl_FragCoord.xy).direction) * (1.0 / near - 1.0);

  mat3 frame = mat3(tangents(receiver.normal));
  frame[2] = receiver.normal;
  vec3 stretch = vec3(alpha, alpha, 1), view = receiver.to_viewer * frame;
  float width = 2.0 * alpha * sqrt(saturate(view.z) / all_taps) * (1.0 - near) * per_pitch;
  view = unit_or(stretch * vec3(view.xy, max(view.z, 1e-3)), vec3(0, 0, 1));
  vec4 sum = vec4(0);
  float total = 1e-9;
  for (float tap = share > 0.0 ? 0.0 : taps; tap < taps; tap++) {
    float index = tap * sample_of.y + sample_of.x, z = 1.0 - (index + 0.5) / all_taps * (1.0 + view.z);
    vec3 halfway = unit_or(view + vec3(heading(index * GOLDEN_ANGLE) * sqrt(saturate(1.0 - z * z)), z), view);
    vec3 way = reflect(-receiver.to_viewer, frame * unit_or(stretch * halfway, vec3(0, 0, 1)));
    float rise = dot(way, plane.xyz), weight = rise > 0.0 ? 1.0 : 0.01;
    way -= 2.0 * min(rise, 0.0) * plane.xyz;
    vec2 place = place_in_mirror(mirror, receiver.position + way * away).xy;
    vec4 seen = textureLod(picture, place, log2(max(2.0 * width / max(square(halfway.z), 0.05), 1.0)));
    sum += weight * seen * float(place == clamp(place, 0.0, 1.0));
    total += weight;
  }
  return traced * (1.0 - share * sum.a / total) + share * sum.rgb / total;
}
#endif

// `traced` is the mean radiance in the glossy lobe, as rays found it.
vec3 with_mirrors(vec3 traced) {
#ifdef MIRRORS
  traced = with_mirror(traced, 0, mirror_light0, mirror_nearness0);
#if MIRRORS > 1
  traced = with_mirror(traced, 1, mirror_light1, mirror_nearness1);
#endif
#endif
  return traced;
}
