// The share of a TRACED light that gets past the surfaces to a point: see renderer/modes/sampled/traced_shadows.py.
#include "common/voxels.glsl"
#include "resources/media/slices.glsl"

#ifdef TRACED
uniform sampler2D lamp_shares, mesh_shares;
uniform mat4 to_traced;
uniform vec3 traced_size;
#if TRACED == 2
#define traced_shadows mesh_shares
#else
#define traced_shadows lamp_shares
#endif

vec3 traced_share(vec3 p) {
  vec4 clip = to_traced * vec4(p, 1);
  float slice = clamp(floor(slice_at(clip.z) / slice_count * traced_size.z), 0.0, traced_size.z - 1.0);
  vec4 arriving = slice_value(traced_shadows, traced_size.xy, float(SLAB), slice,
                              (clip.xy / clip.w * 0.5 + 0.5) * traced_size.xy);
  return arriving.rgb / max(arriving.a, 1e-9);
}
#else
vec3 traced_share(vec3 p) { return vec3(1); }
#endif
