// Adds each photon to four depths at once, one in each channel, as an ellipse of the shape that its rays have there.
// Every ellipse holds the photon's whole power, so focusing neither makes nor loses light.

// For the four depths: the ellipses' centres, their quadratic forms, and their peaks.
flat VARYING vec4 centre_x, centre_y, form_xx, form_xy, form_yy, peaks;

#pragma vertex
#include "common/math.glsl"

uniform sampler2D mean_rays, start_spreads, mixed_spreads, drift_spreads;
uniform vec4 depths;
uniform int side;
uniform vec2 coarseness;

// Variances, in texels. Less than the first two would let the grids of photons and of texels show as ripples.
const float OVERLAP = 1.3, FILTER = 0.2, WIDEST = 6.0;
const float OWN_BLUR = 0.61;  // all that a flat surface gets: the rays' spread, FILTER and a bilinear lookup
const float REACH2 = 12.0;  // the kernel's squared radius for a variance of 1

void main() {
  int photon = gl_VertexID / 3, corner = gl_VertexID - 3 * photon;
  ivec2 texel = ivec2(photon % side, photon / side);
  vec4 ray = texelFetch(mean_rays, texel, 0), start = texelFetch(start_spreads, texel, 0);
  vec3 mixed = 2.0 * texelFetch(mixed_spreads, texel, 0).xyz, drift = texelFetch(drift_spreads, texel, 0).xyz;
  centre_x = float(texel.x) + 0.5 + ray.x + depths * ray.z;
  centre_y = float(texel.y) + 0.5 + ray.y + depths * ray.w;
  vec4 xx = max(start.x + depths * (mixed.x + depths * drift.x), 0.0);
  vec4 yy = max(start.z + depths * (mixed.z + depths * drift.z), 0.0);
  vec4 xy = clamp(start.y + depths * (mixed.y + depths * drift.y), -sqrt(xx * yy), sqrt(xx * yy));
  vec4 scale = REACH2 * min(vec4(OVERLAP), WIDEST / (xx + yy + 1e-9));
  vec2 added = REACH2 * (FILTER + OWN_BLUR * (coarseness * coarseness - 1.0));
  xx = xx * scale + added.x;
  yy = yy * scale + added.y;
  xy *= scale;
  vec4 per_determinant = 1.0 / (xx * yy - xy * xy);
  form_xx = yy * per_determinant;
  form_xy = -2.0 * xy * per_determinant;
  form_yy = xx * per_determinant;
  peaks = start.w * 5.0 / PI * sqrt(per_determinant);

  // A corner of the equilateral triangle around all four, where two of its sides meet.
  const vec2 NORMALS[4] = vec2[4](vec2(0, -1), vec2(0.8660254, 0.5), vec2(-0.8660254, 0.5), vec2(0, -1));
  vec2 place = vec2(0);
  for (int edge = 0; edge < 2; edge++) {
    vec2 n = NORMALS[corner + edge], other = NORMALS[corner + 1 - edge];
    vec4 reach = centre_x * n.x + centre_y * n.y + sqrt(xx * n.x * n.x + 2.0 * xy * n.x * n.y + yy * n.y * n.y);
    place += max(max(reach.x, reach.y), max(reach.z, reach.w)) * (4.0 * n + 2.0 * other) / 3.0;
  }
  gl_Position = start.w > 0.0 ? vec4(place * 2.0 / float(side) - 1.0, 0, 1) : vec4(-2, -2, 0, 1);
}

#pragma fragment
out vec4 light;

void main() {
  vec4 x = gl_FragCoord.x - centre_x, y = gl_FragCoord.y - centre_y;
  vec4 kernel = max(1.0 - x * (form_xx * x + form_xy * y) - form_yy * y * y, 0.0);
  kernel *= kernel;
  light = peaks * kernel * kernel;
}
