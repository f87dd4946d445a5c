#include "common/math.glsl"
#include "common/shading.glsl"

// A surface's rarer lobes share one texel. A float holds three bytes exactly.
float packed_bytes(vec3 shares) { return dot(floor(clamp(shares, 0.0, 1.0) * 255.0 + 0.5), vec3(1, 256, 65536)); }
vec3 unpacked_bytes(float number) { return vec3(ivec3(number) >> ivec3(0, 8, 16) & 255) / 255.0; }

float packed_color(vec3 color) { return packed_bytes(sqrt(max(color, 0.0))); }
vec3 unpacked_color(float number) { return unpacked_bytes(number) * unpacked_bytes(number); }

// As in Surface.
struct Layers {
  vec3 translucency, transmission;
  float ior, glass_roughness, coat, coat_roughness, coat_ior;
};

Layers layers_of(Surface surface) {
  return Layers(surface.translucency, surface.transmission, surface.ior, surface.glass_roughness, surface.coat,
                surface.coat_roughness, surface.coat_ior);
}

vec4 packed_layers(Layers layers) {
  float ior = floor(min(abs(layers.ior) / (abs(layers.ior) + 1.0), 0.999) * 65536.0 + 0.5);
  float coat_ior = floor(255.5 - 255.0 / max(layers.coat_ior, 1.0));
  float translucency = packed_color(layers.translucency);
  return vec4(layers.glass_roughness < 0.0 ? -1.0 - translucency : translucency, packed_color(layers.transmission),
              sign(layers.ior) * (ior + 65536.0 * coat_ior),
              packed_bytes(vec3(abs(layers.glass_roughness), layers.coat, layers.coat_roughness)));
}

Layers unpacked_layers(vec4 texel) {
  int indices = int(abs(texel.z));
  float ior = max(float(indices & 0xffff), 1.0), coat_ior = 255.0 / max(255.0 - float(indices >> 16), 1.0);
  vec3 bytes = unpacked_bytes(texel.w);
  ior *= (texel.z < 0.0 ? -1.0 : 1.0) / (65536.0 - ior);
  return Layers(unpacked_color(max(texel.x, -1.0 - texel.x)), unpacked_color(texel.y), ior,
                texel.x < 0.0 ? -bytes.x : bytes.x, bytes.y, bytes.z, coat_ior);
}

// The coat as a GGX lobe: its reflectance head on, and at 90 degrees.
vec4 coat_lobe(Layers layers) {
  return layers.coat * vec4(vec3(square((layers.coat_ior - 1.0) / (layers.coat_ior + 1.0))), 1);
}
