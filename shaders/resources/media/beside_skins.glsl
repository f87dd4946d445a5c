// Copies the columns to the right of their skins. One sampler then serves both, and a volume's nodes need the others.
uniform sampler2D columns;

out vec4 column;

void main() { column = texelFetch(columns, ivec2(gl_FragCoord.xy) % textureSize(columns, 0), 0); }
