// The rays of a panoramic camera, in its own space. scene/view.py gives each projection's units.
uniform int panorama_type;
uniform vec4 panorama_window;  // the lower left corner, and a pixel's size
uniform float half_fov;
uniform float polynomial[5];

const int EQUIRECTANGULAR = 0, CYLINDRICAL = 1, EQUIANGULAR = 2, EQUISOLID = 3;

// A unit vector. Past a fisheye's rim it stays on the rim, and w, which is negative within, tells how far past.
vec4 panorama_ray(vec2 pixel) {
  vec2 at = panorama_window.xy + panorama_window.zw * pixel, sine = sin(at), cosine = cos(at);
  if (panorama_type == EQUIRECTANGULAR) return vec4(sine.x * cosine.y, sine.y, -cosine.x * cosine.y, -1);
  if (panorama_type == CYLINDRICAL) return vec4(normalize(vec3(sine.x, at.y, -cosine.x)), -1);
  if (panorama_type == EQUIANGULAR) return vec4(normalize(vec3(sine / max(cosine, 1e-4), -1)), -1);

  float radius = length(at), angle = 0.0, past;
  if (panorama_type == EQUISOLID) {
    angle = 2.0 * asin(min(radius / 2.0, 1.0));
    past = radius - 2.0 * sin(half_fov / 2.0);
  } else {
    for (int power = 4; power >= 0; power--) angle = angle * radius + polynomial[power];
    past = abs(angle) - half_fov;
  }
  angle = clamp(angle, -half_fov, half_fov);
  return vec4(at / max(radius, 1e-20) * sin(angle), -cos(angle), past);
}
