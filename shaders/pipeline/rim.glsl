// Adds a rim of mirrored pixels around a picture, or with a negative width cuts it off.
uniform sampler2D picture;
uniform int rim;

out vec4 color;

void main() {
  ivec2 size = textureSize(picture, 0);
  ivec2 pixel = (ivec2(gl_FragCoord.xy) - rim + 2 * abs(rim) * size) % (2 * size);
  color = texelFetch(picture, min(pixel, 2 * size - 1 - pixel), 0);
}
