import bpy

fog = bpy.context.scene.fogbank

mist = fog.height_layers.add()
mist.name = "Ground Mist"
mist.density = 0.35
mist.falloff = 1.4
mist.color = (0.85, 0.93, 1.0)
mist.sun_scatter = 0.1
mist.noise.enabled = True
mist.noise.scale = 0.5
mist.noise.contrast = 1.3
mist.noise.wind = (0.3, 0.1, 0.0)

haze = fog.height_layers.add()
haze.name = "Haze"
haze.density = 0.005
haze.falloff = 0.08
haze.color = (0.5, 0.72, 1.0)
haze.sun_scatter = 0.4
