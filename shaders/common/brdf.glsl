// GGX reflection with Cycles' conventions. Directions are unit vectors that point away from the surface.

const float LEAST_ALPHA = 1e-3;  // a perfect mirror would miss every lamp

// Pi times the distribution of normals. The cross product keeps the sine of a tiny angle, which 1 - cos^2 would round
// away.
float ggx_distribution(vec3 normal, vec3 halfway, float alpha2) {
  vec3 off_peak = cross(normal, halfway);
  float spread = alpha2 + (1.0 - alpha2) * min(dot(off_peak, off_peak) / max(dot(halfway, halfway), 1e-12), 1.0);
  return alpha2 / (spread * spread);
}

// Smith's 1 + 2 Lambda, times the cosine.
float ggx_projection(float cosine, float alpha2) { return sqrt(mix(cosine * cosine, 1.0, alpha2)); }

// The distribution, times the height-correlated Smith visibility, times the light's cosine. No Fresnel.
float ggx_reflection(vec3 normal, vec3 to_viewer, vec3 to_light, float roughness) {
  float alpha = max(roughness * roughness, LEAST_ALPHA), alpha2 = alpha * alpha;
  float cos_view = clamp(dot(normal, to_viewer), 1e-4, 1.0), cos_light = clamp(dot(normal, to_light), 0.0, 1.0);
  float hidden = cos_light * ggx_projection(cos_view, alpha2) + cos_view * ggx_projection(cos_light, alpha2);
  return ggx_distribution(normal, to_viewer + to_light, alpha2) * cos_light / (6.28318531 * hidden);
}

// Of unpolarised light. `eta` is the index beyond the surface over that before it.
float dielectric_reflectance(float c, float eta) {
  float g = sqrt(max(eta * eta - 1.0 + c * c, 1e-20));
  float across = (g - c) / (g + c), ratio = (c * (g + c) - 1.0) / max(c * (g - c) + 1.0, 1e-9);
  return min(0.5 * across * across * (1.0 + ratio * ratio), 1.0);
}

// Fresnel reflectance. Paint and glass follow the exact curve of the index that gives their reflectance head on. A
// metal, whose `f90` is negative, follows Schlick's, as does whatever reflects more than diamond.
vec3 specular_tint(vec3 specular, float f90, float cos_half) {
  float c = clamp(cos_half, 0.0, 1.0), away = 1.0 - c, schlick = away * away * away * away * away;
  float head_on = max(specular.r, max(specular.g, specular.b)) / max(f90, 1e-9);
  float root = sqrt(clamp(head_on, 1e-6, 0.3)), ior = (1.0 + root) / (1.0 - root);
  float exact = (dielectric_reflectance(c, ior) - root * root) / (1.0 - root * root);
  return mix(specular, vec3(abs(f90)),
             f90 < 0.0 ? schlick : mix(max(exact, 0.0), schlick, smoothstep(0.15, 0.3, head_on)));
}

// x: the share of a uniform sky that a white lobe reflects. y: the cosine that gives the lobe's mean Fresnel.
// Both are least-squares fits to the integral, in how near the lobe comes to the horizon.
vec2 ggx_albedo(float roughness, float cos_view) {
  float alpha = roughness * roughness, c = clamp(cos_view, 1e-3, 1.0), low = alpha / (alpha + c);
  const mat3 LOST = mat3(-0.0152, -0.3601, 7.7918, 1.4867, 6.1759, -22.2098, -1.8208, -5.1915, 17.6494);
  const mat3 TURNED = mat3(-0.116, 1.4662, -3.5699, -0.2001, 2.8041, 1.9339, 0.7633, -2.3735, -0.8467);
  vec3 powers = low * vec3(1.0, low, low * low);
  return clamp(vec2(1.0 - (1.0 - low) * dot(vec3(1.0, alpha, alpha * alpha), LOST * powers),
                    c + (1.0 - c) * dot(vec3(1.0, c, c * c), TURNED * powers)), vec2(0.25, 0.0), vec2(1.0));
}

// The first of those, averaged over the directions of view by their cosine.
float ggx_mean_albedo(float roughness) {
  float alpha = roughness * roughness;
  return 1.0 - alpha * (0.2544 + alpha * (1.0121 - 0.683 * alpha));
}

// The share of a uniform sky that is reflected.
vec3 specular_albedo(vec3 specular, float f90, float roughness, float cos_view) {
  vec2 albedo = ggx_albedo(roughness, cos_view);
  return albedo.x * specular_tint(specular, f90, albedo.y);
}
