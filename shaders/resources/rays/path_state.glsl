// What a path has met so far, in four words.
#include "common/shading.glsl"
#include "device/words.glsl"

// The first four are the kinds of ray of walk.glsl.
const uint VISIBILITY = 15u, DIFFUSE_LOBE = 16u, GLOSSY_LOBE = 32u, SINGULAR_LOBE = 64u;
const uint AFTER_DIFFUSE = 128u;  // it has met a diffuse lobe or fog, and so shows no picture of anything
const uint LAST_RAY = 256u;       // past a bounce limit, it only looks for emission
const uint AFTER_LAYERS = 512u;   // it has scattered in fog with no edge
const uint UNGUIDED = 1024u;      // it has yet to give the denoiser its guides
const uint AFTER_FOG = 2048u;
const uint FROM_FOG = 4096u;      // its first vertex lies in the fog that the camera sees
const uint REFRACTED_IN = 8192u;  // its last refraction led into the denser medium
const int FIRST_LOBE_SHIFT = 14;

struct PathState {
  uint index;     // into its sequence of random numbers
  ivec4 bounces;  // diffuse, glossy, transmission and volume
  int transparent_bounces;
  uint flags;
  int link_class;   // of its last surface
  float least_pdf;  // of its directions: it is as wide as a cone of one over that solid angle
  float width;      // where its ray starts
};

const ivec4 BOUNCE_SHIFTS = ivec4(0, 6, 12, 18);

uvec4 packed_state(PathState state) {
  ivec4 bounces = state.bounces << BOUNCE_SHIFTS;
  return uvec4(state.index, bounces.x | bounces.y | bounces.z | bounces.w | state.transparent_bounces << 24,
               state.flags | uint(state.link_class) << 16, packed_pair(vec2(state.least_pdf, state.width)));
}

PathState unpacked_state(uvec4 words) {
  vec2 cone = unpacked_pair(words.w);
  return PathState(words.x, ivec4(words.y) >> BOUNCE_SHIFTS & 63, int(words.y >> 24), words.z & 0xffffu,
                   int(words.z >> 16), cone.x, cone.y);
}

bool has(PathState state, uint flags) { return (state.flags & flags) != 0u; }
int depth_of(PathState state) { return state.bounces.x + state.bounces.y + state.bounces.z + state.bounces.w; }
float spread_of(PathState state) { return inversesqrt(max(state.least_pdf, 1.0)); }
float width_at(PathState state, float distance) { return state.width + spread_of(state) * distance; }

LightPath light_path_of(PathState state, float distance) {
  vec4 kinds = vec4(notEqual(uvec4(state.flags) & uvec4(DIFFUSE_LOBE, GLOSSY_LOBE, SINGULAR_LOBE, 4u), uvec4(0)));
  vec3 depths = vec3(state.bounces);
  return LightPath(kinds.x, kinds.y, kinds.z, float(has(state, 3u)), kinds.w, float(has(state, 8u)),
                   float(depth_of(state)), depths.x, depths.y, depths.z, float(state.transparent_bounces), distance);
}

// Where a ray ends.
struct Hit {
  float distance;  // ENDLESS for the World
  uint source;     // the ray's texel
  vec3 face;       // toward the ray's start
  int instance;
  bool is_back, has_nodes;
};

uvec4 packed_hit(Hit hit) {
  return uvec4(floatBitsToUint(hit.distance), hit.source, packed_direction(hit.face),
               hit.instance << 2 | int(hit.is_back) << 1 | int(hit.has_nodes));
}

Hit unpacked_hit(uvec4 words) {
  return Hit(uintBitsToFloat(words.x), words.y, unpacked_direction(words.z), int(words.w >> 2), (words.w & 2u) != 0u,
             (words.w & 1u) != 0u);
}
