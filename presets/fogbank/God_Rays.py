import bpy

fog = bpy.context.scene.fogbank

haze = fog.height_layers.add()
haze.name = "Sunlit Haze"
haze.density = 0.03
haze.falloff = 0.12
haze.color = (1.0, 0.82, 0.55)
haze.sun_scatter = 0.6
