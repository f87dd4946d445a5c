"""What a scene puts on the device: meshes, images, grids and volumes."""
