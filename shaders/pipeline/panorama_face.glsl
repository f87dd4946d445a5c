// What one face of the cube adds to a rectangle of a panorama.
#include "pipeline/panorama.glsl"

uniform sampler2D face;
uniform mat3 to_face;
uniform vec4 face_window;  // the lower left corner, and the size
uniform vec2 first_pixel;
uniform float overlap;
uniform vec2 deviations;  // of the pixel filter, in pixels; of the blur that the face has already, in its window
out vec4 sum;

vec2 on_face(vec3 ray) { return ray.xy / max(-ray.z, 0.01); }

// Faces fade into each other where they overlap.
float presence(vec3 size) {
  vec2 fades = 1.0 - smoothstep(1.0 - overlap, 1.0 + overlap, size.xy / max(size.z, 0.01));
  return fades.x * fades.y;
}

// The part of the pixel filter that the face lacks, along one side of the pixel.
vec2 lacking(vec2 side) {
  return side * sqrt(max(deviations.x * deviations.x - deviations.y * deviations.y / max(dot(side, side), 1e-20), 0.0));
}

void main() {
  const float NUDGE = 0.25;  // pixels
  vec2 pixel = first_pixel + gl_FragCoord.xy;
  vec4 here = panorama_ray(pixel);
  vec3 ray = to_face * here.xyz, size = abs(ray);
  float weight = float(ray.z < 0.0) * presence(size) / (presence(size) + presence(size.yzx) + presence(size.zxy));
  if (weight <= 0.0) discard;
#ifdef UNFILTERED
  // Just one face gives the pixel. A tilt, too small to leave the overlap, settles ties in the same way for all.
  vec3 tilted = abs(to_face * (here.xyz * vec3(1.0, 1.00137, 1.00291)));
  if (here.w > 0.0 || tilted.z < max(tilted.x, tilted.y)) discard;
  sum = textureLod(face, (on_face(ray) - face_window.xy) / face_window.zw, 0.0);
#else

  vec4 right = panorama_ray(pixel + vec2(NUDGE, 0)), above = panorama_ray(pixel + vec2(0, NUDGE));
  // A smoothstep has the variance of a fifth of its reach squared.
  float rim = sqrt(5.0) * deviations.x * length(vec2(right.w, above.w) - here.w) / NUDGE + 1e-9;
  weight *= 1.0 - smoothstep(-rim, rim, here.w);

  vec2 centre = on_face(ray);
  mat2 spread = mat2(lacking((on_face(to_face * right.xyz) - centre) / NUDGE),
                     lacking((on_face(to_face * above.xyz) - centre) / NUDGE));
  // Gauss-Hermite quadrature with three points each way.
  const vec3 PLACES = vec3(-1, 0, 1) * sqrt(3.0), SHARES = vec3(1, 4, 1) / 6.0;
  sum = vec4(0);
  for (int y = 0; y < 3; y++) {
    for (int x = 0; x < 3; x++) {
      vec2 place = (centre + spread * vec2(PLACES[x], PLACES[y]) - face_window.xy) / face_window.zw;
      sum += weight * SHARES[x] * SHARES[y] * textureLod(face, place, 0.0);
    }
  }
#endif
}
