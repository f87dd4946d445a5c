// A pixel of the G-buffer, as the passes that light it see it.
#include "common/math.glsl"
#include "common/brdf.glsl"
#include "surfaces/planes.glsl"

struct Receiver {
  vec3 position, face_normal, normal, to_viewer;
  vec3 diffuse, specular;
  float f90, roughness, depth;
} receiver;

void read_receiver(vec2 centre) {
  ivec2 pixel = ivec2(centre);
  Ray ray = ray_through(centre);
  vec4 shape = texelFetch(geometry, pixel, 0);
  vec4 matte = texelFetch(diffuse_roughness, pixel, 0), gloss = texelFetch(specular_f90, pixel, 0);
  vec3 normal = unit_or(texelFetch(shading_normal, pixel, 0).xyz, vec3(0, 0, 1));
  // The back of a translucent surface is lit as if seen from its own side.
  vec3 to_viewer = -normalize(ray.direction);
  to_viewer -= 2.0 * min(dot(to_viewer, shape.yzw), 0.0) * shape.yzw;
  receiver = Receiver(point_on(ray, shape.x), shape.yzw, normal, to_viewer, matte.rgb, gloss.rgb, gloss.a, matte.a, shape.x);
}

// Scales the two lobes, and widens the highlight to that of a light of the given angular radius.
void adapt_receiver(float diffuse_share, float specular_share, float light_radius) {
  const float ALPHA2_PER_RADIUS2 = 0.12;  // the GGX lobe that is about as wide as the light's disc
  receiver.diffuse *= diffuse_share;
  receiver.specular *= specular_share;
  receiver.f90 *= specular_share;
  receiver.roughness = sqrt(sqrt(min(square(square(receiver.roughness)) + ALPHA2_PER_RADIUS2 * square(light_radius) + 1e-5, 1.0)));
}

// Radiance toward the viewer for an irradiance of 1 from a direction.
vec3 respond(vec3 to_light) {
  float cos_half = sqrt(saturate(0.5 + 0.5 * dot(to_light, receiver.to_viewer)));
  vec3 highlight = specular_tint(receiver.specular, receiver.f90, cos_half) *
                   ggx_reflection(receiver.normal, receiver.to_viewer, to_light, receiver.roughness);
  float facing = dot(receiver.normal, to_light);
  return facing > 0.0 ? receiver.diffuse * facing / PI + highlight : vec3(0);
}

// The middle of the glossy lobe.
vec3 mirror_direction() {
  const float OFF_SPECULAR = 0.8;  // how far a fully rough lobe leans toward the normal
  vec3 mirrored = reflect(-receiver.to_viewer, receiver.normal);
  return unit_or(mix(mirrored, receiver.normal, square(receiver.roughness) * OFF_SPECULAR), receiver.normal);
}

vec3 reflectance() { return receiver.diffuse + receiver.specular + 1e-4; }

// One number for the material apart from its colour. The shading cache may serve a sample whose number is within 1 of
// its own: the glossy share is then within a factor of two, and the roughness within a tenth.
float material_key() {
  const float PER_LOG_SHARE = 1.5, PER_ROUGHNESS = 10.0, UNSEEN_SHARE = 0.02;
  float glossy = mean(receiver.specular) / mean(reflectance());
  return PER_LOG_SHARE * log(glossy + UNSEEN_SHARE) + (glossy > 0.0 ? PER_ROUGHNESS * (1.0 - receiver.roughness) : 0.0);
}
