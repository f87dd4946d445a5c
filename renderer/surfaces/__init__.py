"""One view's G-buffers and their shading."""
