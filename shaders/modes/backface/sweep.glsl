// Each ray is swept from front to back, an interval a round. Within an interval the volumes simply add.
#include "resources/camera.glsl"
#include "common/math.glsl"

// The depth reached; the next at which the mix of volumes changes; the optical depth so far, after and before carving.
// It is all that gather.glsl reads, which has only two samplers to spare.
uniform sampler2D swept_depths;
uniform sampler2D swept_light, swept_transmittance;
uniform sampler2D swept_bare_light, swept_bare_transmittance;  // as if there were no layers
uniform vec4 swept_area;                                       // empty before the first round

vec4 swept(sampler2D state, vec4 at_first) {
  bool within = all(greaterThan(vec4(gl_FragCoord.xy, swept_area.zw), vec4(swept_area.xy, gl_FragCoord.xy)));
  return within ? texelFetch(state, ivec2(gl_FragCoord.xy), 0) : at_first;
}

vec4 depths_so_far() {
  return swept(swept_depths, vec4(max(depth_range.x, fog_start(ray_through(gl_FragCoord.xy))), 0, 0, 0));
}
