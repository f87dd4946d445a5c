// The sky's transmittance to a froxel, in a scene with thick fog. The grids that surfaces read cannot resolve its
// skin, so this takes a pair that holds the thin fog alone, and deep maps.

// The mean over the froxel, and over one half of the sky by the phase function: forward, the way is the longest.
vec3 deep_sky_transmittance(bool upper) {
  const int HALF = DEEP_SKY_MAPS / 2;
  const float SHARPEST_LOBE = 0.6;  // that so few directions resolve
  const float FAINT = 0.05;  // the optical depth up to which a froxel takes fewer lookups
#ifdef JITTERED
  int stride = froxel.tau < FAINT ? 4 : 1, first = int(step_offset() * float(stride)), points = 1;
  vec2 shares = vec2(step_offset());
#else
  int stride = 1, first = 0, points = froxel.tau < FAINT ? 1 : 2;
  vec2 shares = points == 1 ? vec2(0.5) : GAUSS_POINTS;
#endif
  vec3 lost = vec3(0);
  float g = clamp(froxel.g, -SHARPEST_LOBE, SHARPEST_LOBE), total = 1e-30;
  for (int point = 0; point < points; point++) {
    vec3 p = froxel_point(point == 0 ? shares.x : shares.y);
    for (int index = first; index < HALF; index += stride) {
      int light = upper ? index : HALF + index;
      float weight = table_row(deep_table, light).z * henyey_greenstein(dot(froxel.view, deep_sky_direction(light)), g);
      lost += weight * (1.0 - exp(-deep_depth(p, light)));
      total += weight;
    }
  }
  return 1.0 - lost / total;
}

vec3 thick_sky_transmittance(vec3 p, vec3 direction) {
  // Farther from a cluster than its own size, it hides little of the sky.
  float near = 0.0;
  for (int cluster = 0; cluster < MAX_CLUSTERS; cluster++) {
    vec3 size = cluster_sizes[cluster];
    near = max(near, ease(1.0 - length(max(abs(p - cluster_centres[cluster]) - size / 2.0, 0.0)) / mean(size)));
  }
  vec3 through = vec3(1);
  if (near > 0.0) through = mix(through, deep_sky_transmittance(direction.z >= 0.0), near);
#ifdef THIN_GRID
  through *= sky_grid_value(thin_shadow_grid, thin_to_grid, thin_grid_size, thin_grid_stack, p, direction);
#endif
  return through;
}
