// Only a device that still draws gives the frame's number back.
uniform float stamp;
out vec4 color;

void main() { color = vec4(stamp); }
