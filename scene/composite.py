"""The passes that only a composite has. Asking for the first has the frame drawn to go over another engine's."""

FOG_BOUNCE = "Fog Bounce"  # the fog's light that surfaces reflect to the camera; in alpha, its shadow on footage
FOG_CATCHER = "Fog Catcher"  # the light on shadow catchers with fog, over that without
