// For a cell of a coarse grid of froxels: the light of the wide sources that arrives, and all that would with no
// shadows.
#include "common/phase.glsl"
#include "common/sobol.glsl"
#include "common/voxels.glsl"
#include "lighting/paths/shadow_ray.glsl"
#include "resources/camera.glsl"
#include "resources/media/slices.glsl"

uniform sampler2D geometry;  // the surfaces' depths, with two rays each way for a column
uniform vec3 fog_box[2];     // its centre and half its size
uniform float anisotropy;
uniform int shadow_rays;
uniform bool of_meshes;

layout(location = 0) out vec4 arriving;
layout(location = 1) out vec4 unshadowed;

void main() {
  const float SHORT_OF_SURFACE = 0.998;
  const float GREY = 0.05;  // so that a colour which no ray has found gets the share of the others
  ivec2 size = ivec2(pixel_count) / 2, tile = ivec2(gl_FragCoord.xy / vec2(size));
  ivec2 column = ivec2(gl_FragCoord.xy) - tile * size;
  int slice = tile.x * SLAB + tile.y;
  // The ray that gets farthest stands for the column. All that it passes is free space, so no light leaks into it.
  vec3 deepest = vec3(0);
  for (int index = 0; index < 4; index++) {
    ivec2 pixel = 2 * column + ivec2(index & 1, index >> 1);
    float depth = texelFetch(geometry, pixel, 0).x;
    depth = depth > 0.0 ? depth * SHORT_OF_SURFACE : ENDLESS;
    deepest = depth > deepest.z ? vec3(pixel, depth) : deepest;
  }
  Ray ray = ray_through(deepest.xy + 0.5);
  vec2 depths = overlap(vec2(slice_depth(float(slice)), slice_depth(float(slice + 1))), vec2(0, deepest.z));
  depths = overlap(depths, box_span((ray.origin - fog_box[0]) / fog_box[1], ray.direction / fog_box[1]));
  float speed = length(ray.direction);
  Receivers at = Receivers(ray.origin, vec3(0), 0.0, ray.origin, ray.direction / speed, depths * speed, 1.0,
                           extent(depths) * speed, 0.0, false);

  arriving = unshadowed = vec4(0);
  for (int turn = 0; turn < (depths.y > depths.x ? shadow_rays : 0); turn++) {
    uint index = morton_code(column) * uint(shadow_rays) + uint(turn), seed = 2u * uint(slice);
    vec2 random = sobol_pair(index, seed);
    Choice choice = choose_light(of_meshes ? mesh_roots : lamp_roots, at, random.x);
    LightNode leaf = light_node_at(light_table, choice.node);
    Light light = light_at(light_table, choice.node > 0 ? leaf.light : 0);
    vec2 along = leaf.radius < 0.0 ? vec2(mix(at.span.x, at.span.y, random.y), extent(at.span))
                                   : sample_span(leaf, at, random.y);
    vec3 p = at.origin + at.direction * along.x;
    LightSample drawn = sample_light(light, leaf, p, true, sobol_pair(index, seed + 1u));
    float weight = light.factors.w * along.y * phase(dot(at.direction, drawn.direction), anisotropy) / choice.chance;
    vec3 own = choice.node > 0 ? finite(weight * (abs(drawn.irradiance) + GREY * abs(mean(drawn.irradiance)))) : vec3(0);
    vec3 through = shadow_ray(p, drawn.direction, mean(own) > 0.0 ? drawn.distance : 0.0, light.blockers,
                              light.kind == MESH ? leaf.instance : 0);
    arriving.rgb += own * through;
    unshadowed.rgb += own;
  }
}
