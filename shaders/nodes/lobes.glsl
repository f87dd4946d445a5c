// Folds the layers of Cycles' Principled BSDF into a diffuse lobe, a GGX lobe and a coat.
#include "common/brdf.glsl"

struct NodeLobes {
  vec3 diffuse, specular;
  float f90, coat;
};

float node_largest(vec3 color) { return max(color.r, max(color.g, color.b)); }

float node_head_on_reflectance(float ior) {
  float step = (ior - 1.0) / (ior + 1.0);
  return step * step;
}

// Gives back the light that bounces more than once between microfacets, as Cycles' multiscatter GGX does.
// Turquin, "Practical Multiple Scattering Compensation for Microfacet Models", 2019.
vec3 node_bounce_gain(vec3 mean_reflectance, float roughness, float cos_view) {
  float kept = ggx_albedo(roughness, cos_view).x, mean_kept = ggx_mean_albedo(roughness);
  vec3 reflectance = min(mean_reflectance, 1.0);
  return 1.0 + reflectance * mean_kept / (1.0 - reflectance * (1.0 - mean_kept)) * (1.0 - kept) / kept;
}

NodeLobes node_principled(vec3 color, float metallic, float roughness, float ior, float level, vec3 tint,
                          float transmission, float coat, float coat_roughness, float coat_ior, vec3 coat_tint,
                          float alpha, float cos_view, float single_scatter) {
  color = max(color, 0.0);
  metallic = clamp(metallic, 0.0, 1.0);
  roughness = clamp(roughness, 0.0, 1.0);
  coat_roughness = clamp(coat_roughness, 0.0, 1.0);
  cos_view = clamp(cos_view, 0.0, 1.0);
  coat_ior = max(coat_ior, 1.0);

  float coat_head_on = node_head_on_reflectance(coat_ior);
  coat = clamp(coat, 0.0, 1.0) * sign(coat_head_on);
  float coat_albedo = specular_albedo(vec3(coat_head_on), 1.0, coat_roughness, cos_view).x;
  float coat_path = inversesqrt(max(1.0 - (1.0 - cos_view * cos_view) / (coat_ior * coat_ior), 1e-4));
  vec3 under = (1.0 - coat * coat_albedo) * mix(vec3(1.0), pow(max(coat_tint, 1e-9), vec3(coat_path)), coat);

  transmission = clamp(transmission, 0.0, 1.0);
  float head_on = node_head_on_reflectance(max(ior, 1e-5)) * mix(2.0 * max(level, 0.0), 1.0, transmission);
  vec3 dielectric = clamp(head_on * tint, 0.0, 1.0), metal = min(color, 1.0);
  float rim = sign(head_on);
  float bounces = 1.0 - single_scatter;
  vec3 dielectric_gain = node_bounce_gain(bounces * mix(dielectric, vec3(rim), 0.054), roughness, cos_view);
  vec3 metal_gain = node_bounce_gain(bounces * mix(metal, vec3(1.0), 1.0 / 21.0), roughness, cos_view);
  float passed = 1.0 - min(node_largest(dielectric_gain * specular_albedo(dielectric, rim, roughness, cos_view)), 1.0);

  vec3 specular = under * mix(dielectric * dielectric_gain, metal * metal_gain, metallic);
  float f90 = node_largest(under * mix(rim * dielectric_gain, metal_gain, metallic));
  vec3 diffuse = under * color * (1.0 - metallic) * (1.0 - transmission) * passed;
  return NodeLobes(alpha * diffuse, alpha * specular, alpha * f90, alpha * coat);
}
