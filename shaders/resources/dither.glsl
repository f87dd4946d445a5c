uniform sampler2D blue_noise;
uniform vec2 sample_of;  // this sample's index, and their number
uniform vec2 sample_offset;  // from the pixel's centre
uniform vec2 first_pixel;  // of this tile, in the whole frame

// 0..1: blue noise across the picture, and evenly spaced across a pixel's samples.
float dither(ivec2 pixel) {
  return fract(texelFetch(blue_noise, (pixel + ivec2(first_pixel)) & 63, 0).x + sample_of.x / sample_of.y);
}
