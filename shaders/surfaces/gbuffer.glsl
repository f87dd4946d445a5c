// Draws surfaces into the G-buffer, whose planes planes.glsl describes. With DEPTH_ONLY, just the first.
#include "resources/camera.glsl"
#include "resources/instance.glsl"

VARYING float drawn_depth;

// The far plane stops short of 1, where quads lie.
float clip_z(float depth) {
  float near = depth_range.x, far = depth_range.y;
  return 1.98 * (depth - near) / (far - near) * (orthographic ? 1.0 : far) - (orthographic ? 1.0 : depth);
}

#pragma vertex
void main() {
  vec4 clip = projection * place_instance();
  drawn_depth = clip.z;
#ifdef LOG_DEPTH
  // This z only clips. A far plane would drown in rounding, so the fragments see to that.
  float z = clip.z * 0.9999 - 1.9999 * depth_range.x;
#else
  float z = clip_z(clip.z);
#endif
  gl_Position = vec4(clip.xy, z, clip.w);
}

#pragma fragment
#include "common/layers_plane.glsl"
#include "resources/dither.glsl"
#include "surfaces/depth.glsl"

uniform bool first_peel;
uniform sampler2D opaque_geometry, peeled_geometry;

const float COINCIDENT = 1.000002;  // depths within this ratio differ only by rounding

layout(location = 0) out vec4 geometry;
#ifndef DEPTH_ONLY
layout(location = 1) out vec4 radiance;
layout(location = 2) out vec4 transparency_holdout;
layout(location = 3) out vec4 diffuse_roughness;
layout(location = 4) out vec4 specular_f90;
layout(location = 5) out vec4 shading_normal;
#ifdef LAYERED
layout(location = 6) out vec4 layers;
layout(location = 7) out vec4 unattenuated_radiance;
#else
layout(location = 6) out vec4 unattenuated_radiance;
#endif
#endif

void main() {
  float view_depth = surface_depth();
#if defined(CLIP_FAR) || defined(RAY_CAST)
  bool hidden = view_depth < 0.0 || view_depth > depth_range.y;
#else
  bool hidden = false;
#endif
#ifdef LOG_DEPTH
  // So that 24 bits serve centimetres and kilometres at once.
  gl_FragDepth = 0.99 * log(max(view_depth / depth_range.x, 1.0)) / log(depth_range.y / depth_range.x);
#elif defined(RAY_CAST)
  gl_FragDepth = 0.5 + 0.5 * clip_z(view_depth) / (orthographic ? 1.0 : view_depth);
#endif
  geometry = vec4(view_depth, 0, 0, 0);
#ifdef SHADED
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec3 to_viewer = -normalize(ray_through(gl_FragCoord.xy).direction);
  light_path.ray_length = view_depth * length(ray_through(gl_FragCoord.xy).direction);
  Surface surface = shade(to_viewer, true);
  geometry.yzw = face_normal_toward(to_viewer);
  float weight = 1.0;
#ifdef CUTOUT
  float cover = 1.0 - mean(surface.transparency);
  // The samples share out the thresholds in an order unlike that of their offsets.
  hidden = hidden || cover <= fract(0.5 + sample_of.x * GOLDEN);
  weight = 1.0 / max(cover, 1e-3);
  surface.transparency = vec3(0);
#endif
#ifdef BLENDED
  float opaque = texelFetch(opaque_geometry, pixel, 0).x, peeled = texelFetch(peeled_geometry, pixel, 0).x;
  bool clear = mean(surface.transparency) > 0.9999 && mean(surface.emission) <= 0.0;
  bool done = !first_peel && (peeled == 0.0 || view_depth <= peeled * COINCIDENT);
  hidden = hidden || clear || done || (opaque > 0.0 && view_depth > opaque * COINCIDENT);
#endif
#ifndef DEPTH_ONLY
  float held = holdout ? 1.0 - mean(surface.transparency) : saturate(finite(surface.holdout) * weight);
  weight *= holdout ? 0.0 : 1.0;
  radiance = unattenuated_radiance = vec4(finite(surface.emission) * weight, shadow_catcher);
  transparency_holdout = vec4(surface.transparency, held);
  diffuse_roughness = clamp(vec4(finite(surface.diffuse) * weight, saturate(finite(surface.roughness))), 0.0, 1e4);
  specular_f90 = clamp(vec4(finite(surface.specular), finite(surface.f90)) * weight, vec4(0, 0, 0, -1e4), vec4(1e4));
#ifdef LAYERED
  Layers rare = layers_of(surface);
  rare.translucency *= weight;
  rare.transmission *= weight;
  rare.coat *= weight;
  rare.ior = is_backfacing() ? 1.0 / rare.ior : rare.ior;
  layers = packed_layers(rare);
#endif
  shading_normal = vec4(unit_or(surface.normal, geometry.yzw), link_class);
#endif
#endif
  if (hidden) discard;
}
