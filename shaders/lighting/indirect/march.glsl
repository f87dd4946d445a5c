// The fog along each ray of a list, as renderer/lighting/indirect/fog.py describes it.
#include "common/shapes.glsl"
#include "lighting/layers.glsl"
#include "lighting/indirect/list.glsl"

const int MAX_GRIDS = 6;

uniform sampler2D ray_starts;  // and their lengths
uniform sampler2D ray_ways;    // and a chance in 0..1
uniform sampler3D extinction_grids, scattering_grids, emission_grids;  // one above the other, from coarse to fine
uniform int grid_count, steps;
uniform vec3 grid_corners[MAX_GRIDS], grid_cells[MAX_GRIDS], grid_shapes[MAX_GRIDS];
uniform float layer_reach;

layout(location = 0) out vec4 through;
layout(location = 1) out vec4 scattered;
layout(location = 2) out vec4 point;
layout(location = 3) out vec4 emitted;

vec3 start, way;
float chance, choice;

// From one distance to another. The sums of the volumes there are those of sums.glsl.
void cross_stretch(float from, float to, vec3 extinction, vec4 scattering, vec3 emission) {
  float stretch = max(to - from, 0.0), in_volumes = mean(scattering.rgb) * stretch;
  vec3 tau = max(extinction, 0.0) * stretch;
  through.a *= exp(-mean(tau));
  scattering *= stretch;
  emission *= stretch;
#ifdef LAYERS
  for (int layer = 0; layer < LAYERS; layer++) {
    float amount = layer_amount(layer, start.z + way.z * from, way.z, stretch);
    vec4 own = layer_scatterings[layer];
    tau += amount * layer_extinctions[layer].rgb;
    scattering += amount * vec4(own.rgb, mean(own.rgb) * own.a);
    emission += amount * layer_emissions[layer].rgb;
  }
#endif
  tau = max(tau, 0.0);
  vec3 seen = through.rgb * mean_decay(tau), added = seen * max(scattering.rgb, 0.0);
  scattered.rgb += added;
  emitted.rgb += seen * emission;
  through.rgb *= exp(-tau);
  // Reservoir sampling, which stretches what is left of the one number each time.
  float odds = mean(added) / max(mean(scattered.rgb), 1e-30), thickness = max(mean(tau), 0.01);
  float depth = -log(max(1.0 - chance * (1.0 - exp(-thickness)), 1e-9)) / thickness, total = max(mean(scattering.rgb), 1e-30);
  bool taken = choice < odds;
  point = taken ? vec4(from + min(stretch, layer_reach) * depth * 0.999, scattering.a / total, saturate(1.0 - in_volumes / total), 0) : point;
  choice = min(taken ? choice / max(odds, 1e-30) : (choice - odds) / max(1.0 - odds, 1e-30), 0.99999);
}

void main() {
  vec4 first = item(ray_starts), second = item(ray_ways);
  start = first.xyz;
  way = second.xyz;
  choice = second.w;
  chance = fract(second.w * 61.0);
  through = vec4(1);
  scattered = point = emitted = vec4(0);
  vec2 span = vec2(0);
#ifdef VOLUMES
  vec3 half_size = grid_cells[0] * grid_shapes[0] / 2.0, size = vec3(textureSize(extinction_grids, 0));
  span = overlap(box_span((start - grid_corners[0]) / half_size - 1.0, way / half_size), vec2(0, first.w));
  span = span.y > span.x ? span : vec2(0);
#ifdef LAYERS
  cross_stretch(0.0, span.x, vec3(0), vec4(0), vec3(0));
#endif
  float stride = (span.y - span.x) / float(steps);
  for (int step = 0; step < (stride > 0.0 ? steps : 0); step++) {
    float from = span.x + stride * float(step);
    vec3 p = start + way * (from + stride * chance), place = vec3(0);
    for (int grid = 0; grid < grid_count; grid++) {
      vec3 at = (p - grid_corners[grid]) / grid_cells[grid], within = clamp(at, vec3(0.5), grid_shapes[grid] - 0.5);
      bool holds = grid == 0 || all(lessThanEqual(abs(at - within), vec3(0.5)));
      place = holds ? (within + vec3(0, 0, size.x * float(grid))) / size : place;
    }
    ivec3 voxel = ivec3(place * size);
    vec3 emission = vec3(0);
#ifdef GLOWS
    emission = texelFetch(emission_grids, voxel, 0).rgb;
#endif
    cross_stretch(from, from + stride, texelFetch(extinction_grids, voxel, 0).rgb, texelFetch(scattering_grids, voxel, 0), emission);
  }
#endif
#ifdef LAYERS
  // Height layers thin out, so the nearer fog is a stretch of its own.
  float near = clamp(0.1 * layer_reach, span.y, first.w), far = clamp(layer_reach, near, first.w);
  cross_stretch(span.y, near, vec3(0), vec4(0), vec3(0));
  cross_stretch(near, far, vec3(0), vec4(0), vec3(0));
  cross_stretch(far, min(first.w, 1e9), vec3(0), vec4(0), vec3(0));
#endif
}
