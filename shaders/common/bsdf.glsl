// The one BSDF: diffuse and translucent lobes, GGX reflection, a coat and GGX refraction. Values include the cosine. As
// in Cycles, radiance keeps its value where it is refracted.
#include "common/brdf.glsl"
#include "common/layers_plane.glsl"

const int DIFFUSE = 0, SPECULAR = 1, COAT = 2, TRANSLUCENT = 3, REFRACTED = 4;
const float SINGULAR = 1e15;  // the PDF of a lobe too narrow to evaluate

struct Bsdf {
  vec3 face, normal, to_viewer;  // all on one side
  vec3 glossy_normal;            // bent so that its reflection stays above the face
  vec3 diffuse, translucency, transmission;
  vec4 specular, coat;  // the reflectance head on, and at 90 degrees
  vec3 alphas;          // of the specular lobe, the coat and the refraction
  float eta;
  bool is_glass;  // Fresnel's equations share light out between the specular lobe and the refraction
};

// As in Cycles, a normal whose reflection would go into the face turns toward the face's own, until that just clears
// it.
vec3 reflecting_normal(vec3 face, vec3 normal, vec3 to_viewer) {
  const float LEAST_RISE = 0.01;
  vec3 across = unit_or(normal - face * dot(normal, face), vec3(0));
  vec2 view = vec2(dot(to_viewer, face), dot(to_viewer, across));
  float rise = min(0.9 * view.x, LEAST_RISE), length2 = dot(view, view) + 1e-20;
  vec2 twice = turned(view, vec2(rise, sqrt(max(length2 - rise * rise, 0.0)))) / length2;  // the angle to the face's
  return dot(reflect(-to_viewer, normal), face) >= rise ? normal
                                                        : unit_or(face * (1.0 + twice.x) + across * twice.y, face);
}

// Of G-buffer planes. `layers` holds the index of refraction for the front.
Bsdf make_bsdf(vec3 face, vec3 normal, vec3 to_viewer, vec4 diffuse_roughness, vec4 specular, vec4 layers,
               bool is_back) {
  const float LEAST_BEND = 1e-3;
  Bsdf bsdf = Bsdf(face, normal, to_viewer, reflecting_normal(face, normal, to_viewer), diffuse_roughness.rgb, vec3(0),
                   vec3(0), specular, vec4(0), vec3(square(diffuse_roughness.a)), 1.5, false);
#ifdef LAYERED
  Layers rare = unpacked_layers(layers);
  bsdf.translucency = rare.translucency;
  bsdf.transmission = rare.transmission;
  bsdf.coat = coat_lobe(rare);
  bsdf.alphas.yz = vec2(square(rare.coat_roughness), square(rare.glass_roughness));
  bsdf.eta = is_back ? 1.0 / abs(rare.ior) : abs(rare.ior);
  bsdf.eta = abs(bsdf.eta - 1.0) < LEAST_BEND ? 1.0 + LEAST_BEND : bsdf.eta;
  bsdf.is_glass = rare.ior > 0.0 && mean(rare.transmission) > 0.0;
#endif
  return bsdf;
}

float cos_view(Bsdf bsdf) { return clamp(dot(bsdf.glossy_normal, bsdf.to_viewer), 1e-4, 1.0); }

// Within glass the reflection turns total.
vec3 specular_reflectance(Bsdf bsdf, float cos_half) {
  vec3 reflectance = specular_tint(bsdf.specular.rgb, bsdf.specular.a, cos_half);
#ifdef LAYERED
  vec3 tint = min(bsdf.specular.rgb / square((bsdf.eta - 1.0) / (bsdf.eta + 1.0)), abs(bsdf.specular.a));
  reflectance = bsdf.is_glass && bsdf.eta < 1.0 ? tint * dielectric_reflectance(cos_half, bsdf.eta) : reflectance;
#endif
  return reflectance;
}

vec3 transmittance(Bsdf bsdf, float cos_half) {
  return bsdf.transmission * (1.0 - float(bsdf.is_glass) * dielectric_reflectance(cos_half, bsdf.eta));
}

// About what each lobe gives back under an even sky.
struct Albedos {
  vec3 diffuse, specular, coat, translucent, refracted;
};

Albedos albedos_of(Bsdf bsdf) {
  vec2 ggx = ggx_albedo(sqrt(bsdf.alphas.x), cos_view(bsdf));
  Albedos albedos = Albedos(bsdf.diffuse, ggx.x * specular_reflectance(bsdf, ggx.y), vec3(0), bsdf.translucency,
                            vec3(0));
#ifdef LAYERED
  albedos.coat = specular_albedo(bsdf.coat.rgb, bsdf.coat.a, sqrt(bsdf.alphas.y), cos_view(bsdf));
  albedos.refracted = transmittance(bsdf, cos_view(bsdf));
  // Facets of rough glass lie on both sides of the critical angle.
  float mixed = bsdf.is_glass && bsdf.eta < 1.0 ? min(2.0 * bsdf.alphas.z, 0.6) : 0.0;
  albedos.refracted = mix(albedos.refracted, 0.5 * bsdf.transmission, mixed);
  albedos.specular = mix(albedos.specular, vec3(0.5 * abs(bsdf.specular.a)), mixed);
#endif
  return albedos;
}

vec3 total_of(Albedos albedos) {
  return albedos.diffuse + albedos.specular + albedos.coat + albedos.translucent + albedos.refracted;
}

// Whether it shows mostly a clear picture of something else, by Cycles' rule for a denoiser's guides.
bool is_sharp(Bsdf bsdf, Albedos albedos) {
  const float SHARP_ALPHA = 0.075, MOSTLY = 0.75;
  vec3 shares = vec3(mean(albedos.specular), mean(albedos.coat), mean(albedos.refracted));
  return dot(shares, step(bsdf.alphas, vec3(SHARP_ALPHA))) > MOSTLY * mean(total_of(albedos));
}

// GGX's visible normals (Dupuy and Benyoub 2023).
vec3 visible_normal(vec3 normal, vec3 to_viewer, float alpha, vec2 random) {
  mat3 frame = mat3(tangents(normal));
  frame[2] = normal;
  vec3 stretch = vec3(alpha, alpha, 1), view = to_viewer * frame;
  view = normalize(stretch * vec3(view.xy, max(view.z, 1e-4)));
  float z = 1.0 - random.x * (1.0 + view.z);
  return frame *
         unit_or(stretch * (view + vec3(heading(2.0 * PI * random.y) * sqrt(saturate(1.0 - z * z)), z)), vec3(0, 0, 1));
}

// The share of those normals' reflections that no other facet hides: Smith's G2 over G1.
float unmasked_share(float cos_view, float cos_light, float alpha) {
  float view = ggx_projection(cos_view, alpha * alpha), light = ggx_projection(cos_light, alpha * alpha);
  return cos_light * (cos_view + view) / (cos_light * view + cos_view * light + 1e-20);
}

// A lobe's value in a direction, and the PDF with which it draws that.
vec4 diffuse_lobe(vec3 color, vec3 normal, vec3 to_light) {
  return vec4(color, 1) * max(dot(normal, to_light), 0.0) / PI;
}

vec4 reflection_lobe(Bsdf bsdf, bool is_coat, vec3 to_light) {
  float alpha = is_coat ? bsdf.alphas.y : bsdf.alphas.x;
  float cos_half = sqrt(saturate(0.5 + 0.5 * dot(to_light, bsdf.to_viewer)));
  vec3 tint = is_coat ? specular_tint(bsdf.coat.rgb, bsdf.coat.a, cos_half) : specular_reflectance(bsdf, cos_half);
  float value = alpha < LEAST_ALPHA ? 0.0 : ggx_reflection(bsdf.glossy_normal, bsdf.to_viewer, to_light, sqrt(alpha));
  return value *
         vec4(tint, 1.0 / (unmasked_share(cos_view(bsdf), saturate(dot(bsdf.glossy_normal, to_light)), alpha) + 1e-9));
}

// Walter et al. 2007.
vec4 refraction_lobe(Bsdf bsdf, vec3 to_light) {
  vec3 halfway = unit_or(bsdf.to_viewer + bsdf.eta * to_light, bsdf.glossy_normal);
  halfway *= dot(halfway, bsdf.glossy_normal) < 0.0 ? -1.0 : 1.0;
  float before = dot(halfway, bsdf.to_viewer), after = -dot(halfway, to_light);
  float alpha2 = square(max(bsdf.alphas.z, LEAST_ALPHA));
  float visible = 2.0 * before / (PI * (cos_view(bsdf) + ggx_projection(cos_view(bsdf), alpha2)));
  float pdf = ggx_distribution(bsdf.glossy_normal, halfway, alpha2) * visible * square(bsdf.eta) * after /
              (square(before - bsdf.eta * after) + 1e-12);
  float unmasked = unmasked_share(cos_view(bsdf), saturate(-dot(bsdf.glossy_normal, to_light)), bsdf.alphas.z);
  return min(before, after) > 0.0 && bsdf.alphas.z >= LEAST_ALPHA
             ? pdf * vec4(transmittance(bsdf, before) * unmasked, 1)
             : vec4(0);
}

struct BsdfSample {
  vec3 direction, weight;  // the lobe's value over its PDF
  float pdf;
};

BsdfSample sample_lobe(Bsdf bsdf, int lobe, vec2 random) {
  float z = 1.0 - 2.0 * random.x;
  float alpha = lobe == SPECULAR ? bsdf.alphas.x : lobe == COAT ? bsdf.alphas.y : bsdf.alphas.z;
  vec3 axis = lobe == TRANSLUCENT ? -bsdf.normal : bsdf.normal;
  vec3 matte = unit_or(axis + vec3(heading(2.0 * PI * random.y) * sqrt(saturate(1.0 - z * z)), z), axis);
  vec3 facet = visible_normal(bsdf.glossy_normal, bsdf.to_viewer, max(alpha, 1e-6), random);
  float cos_half = saturate(dot(facet, bsdf.to_viewer));

  BsdfSample drawn;
  drawn.direction = reflect(-bsdf.to_viewer, facet);
  drawn.weight = specular_reflectance(bsdf, cos_half);
#ifdef LAYERED
  drawn.weight = lobe == COAT ? specular_tint(bsdf.coat.rgb, bsdf.coat.a, cos_half) : drawn.weight;
#endif
  float alpha2 = square(max(alpha, LEAST_ALPHA));
  drawn.pdf = ggx_distribution(bsdf.glossy_normal, facet, alpha2) /
              (2.0 * PI * (cos_view(bsdf) + ggx_projection(cos_view(bsdf), alpha2)));
#ifdef LAYERED
  if (lobe == REFRACTED) {
    vec3 bent = refract(-bsdf.to_viewer, facet, 1.0 / bsdf.eta);
    float after = -dot(facet, bent);
    drawn.weight = transmittance(bsdf, cos_half) * float(after > 0.0);
    drawn.pdf *= 4.0 * cos_half * square(bsdf.eta) * after / (square(cos_half - bsdf.eta * after) + 1e-12);
    drawn.direction = unit_or(bent, -bsdf.face);
  }
#endif
  float cos_light = dot(bsdf.glossy_normal, drawn.direction) * (lobe == REFRACTED ? -1.0 : 1.0);
  drawn.weight *= unmasked_share(cos_view(bsdf), saturate(cos_light), alpha);
  drawn.pdf = alpha < LEAST_ALPHA ? SINGULAR : drawn.pdf;
  if (lobe == DIFFUSE || lobe == TRANSLUCENT) {
    drawn = BsdfSample(matte, lobe == DIFFUSE ? bsdf.diffuse : bsdf.translucency, max(dot(axis, matte), 0.0) / PI);
  }
  drawn.weight *= float(dot(drawn.direction, bsdf.face) * (lobe < TRANSLUCENT ? 1.0 : -1.0) > 0.0);
  return drawn;
}
