// Positions are relative to an origin near the camera. A ray's parameter is view depth.
uniform mat3 ray_origins, ray_directions;
uniform mat4 projection;  // to clip space x, y and w, with depth in place of z
uniform vec2 pixel_count;
uniform vec2 depth_range;
uniform float eye_depth;       // of the view's own camera, which may stand before this one
uniform float start_distance;  // up to which it sees no fog
uniform bool orthographic;
uniform float pixel_pitch;

struct Ray {
  vec3 origin;
  vec3 direction;  // per unit of depth
};

Ray ray_through(vec2 pixel) { return Ray(ray_origins * vec3(pixel, 1), ray_directions * vec3(pixel, 1)); }
vec3 point_on(Ray ray, float depth) { return ray.origin + ray.direction * depth; }
float pixel_width(float depth) { return orthographic ? pixel_pitch : pixel_pitch * depth; }

// The depth before which a ray meets no fog.
float fog_start(Ray ray) { return start_distance * inversesqrt(dot(ray.direction, ray.direction)); }
