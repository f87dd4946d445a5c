// Where each column ends. `geometry` has `probe_scale` texels to a column each way, the middle one on its ray.
#include "resources/camera.glsl"
#include "resources/media/slices.glsl"

uniform sampler2D geometry;
uniform int probe_scale;
uniform bool skip_sky;

out vec4 column;

float probe(ivec2 texel) {
  float depth = texelFetch(geometry, clamp(texel, ivec2(0), textureSize(geometry, 0) - 1), 0).x;
  return clamp(depth > 0.0 ? depth : skip_sky ? 0.0 : ENDLESS, sampled_range.x, sampled_range.y);
}

void main() {
  const float GAP_COLUMNS = 16.0, GAP_SHARE = 0.12;  // how much deeper a gap is than a slanting floor would be
  ivec2 centre = ivec2(gl_FragCoord.xy) * probe_scale + probe_scale / 2;
  float own = probe(centre), reach = own;
  // Columns stop at their own surface, so they gather no light behind walls. Only where a gap that no column
  // passes through shows something deeper do those around it go on.
  for (int cell = 0; cell < (probe_scale > 1 ? 4 : 0); cell++) {
    ivec2 way = ivec2(cell & 1, cell >> 1) * 2 - 1, far = way * probe_scale;
    float corners =
        max(max(own, probe(centre + far)), max(probe(centre + ivec2(far.x, 0)), probe(centre + ivec2(0, far.y))));
    float deepest = 0.0;
    for (int y = 0; y <= probe_scale; y++) {
      for (int x = 0; x <= probe_scale; x++) deepest = max(deepest, probe(centre + way * ivec2(x, y)));
    }
    reach = deepest > corners + min(GAP_COLUMNS * pixel_width(corners), GAP_SHARE * corners) ? max(reach, deepest) : reach;
  }
  float nearest = own;
  for (int corner = 0; corner < 4; corner++) {
    nearest = min(nearest, probe(centre + (ivec2(corner & 1, corner >> 1) * 2 - 1) * (probe_scale / 2 + 1)));
  }
  column = vec4(own, reach, slice_at(own), nearest);
}
