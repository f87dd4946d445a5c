"""Sky Texture: a small picture of the sky, and a sun lamp for its disc."""

from math import asin, atan2, cos, pi, sin, tan

import numpy as np

from ...scene.lamps import Lamp, LampKind
from ..checked import Checked
from . import values as v
from .atmosphere import Atmosphere, sky_table
from .image_nodes import FULL_SIZE
from .images import table_picture
from .inputs import CAMERA_RAY, generated
from .program import Texture
from .scattering_sky import ScatteringSky
from .values import Operation, Value
from .vectors import texture_vector
from .walk import Domain, Node, Result, rule

# The two older models are drawn as the physical one, at about their own brightness.
_OLD_BRIGHTNESS = {"PREETHAM": 0.15, "HOSEK_WILKIE": 0.02}
_MARK = Operation("{0}", lambda color: color)


@rule("TexSky")
def _sky(node: Node) -> Result:
    settings, direction = node.settings, v.normalize(texture_vector(node, generated(node.walk)))
    if settings.sky_type in _OLD_BRIGHTNESS:
        node.warn("uses an older model, and is drawn as a physical sky of about its brightness")
        x, y, z = settings.sun_direction.normalized()
        air = Atmosphere(asin(min(max(z, 0.02), 1.0)))
        node.walk.gases = node.walk.gases or air.gases()
        # They show the horizon's colour all the way down.
        lifted = v.combine(direction[0], direction[1], v.maximum(direction[2], 0.02))
        return _radiance(air, atan2(x, y), lifted) * v.uniform(_OLD_BRIGHTNESS[settings.sky_type])

    number = Checked(settings, f'Node "{settings.name}"', node.walk.warn).number
    elevation, rotation = number("sun_elevation"), number("sun_rotation")
    rotation += pi * (cos(elevation) < 0)  # past the zenith
    air = (ScatteringSky if settings.sky_type == "MULTIPLE_SCATTERING" else Atmosphere)(
        asin(sin(elevation)),
        number("altitude"),
        number("air_density", 0.0),
        number("aerosol_density" if hasattr(settings, "aerosol_density") else "dust_density", 0.0),
        number("ozone_density", 0.0),
    )
    node.walk.gases = node.walk.gases or air.gases()
    color = _radiance(air, rotation, direction)
    if not settings.sun_disc or node.walk.domain is not Domain.WORLD:
        return color

    radius, irradiance = number("sun_size", 1e-4, pi / 2) / 2, air.sun() * number("sun_intensity", 0.0)
    side = np.array([-cos(rotation), sin(rotation), 0.0])
    toward = np.array([sin(rotation) * cos(air.elevation), cos(rotation) * cos(air.elevation), sin(air.elevation)])
    matrix = np.eye(4)
    matrix[:3, :3] = np.stack([side, np.cross(toward, side), toward], axis=1)
    red, green, blue = irradiance.tolist()
    color = v.apply(_MARK, color)
    node.walk.suns[color] = Lamp(node.walk.name, LampKind.SUN, matrix, (red, green, blue), tan(radius))
    # The lamp does the lighting, so only the camera sees the disc.
    on_disc = v.less(v.length(direction - v.uniform(toward)), v.uniform(2 * sin(radius / 2))) * CAMERA_RAY
    return color + on_disc * v.uniform(irradiance / (pi * sin(radius) ** 2))


def _radiance(air: Atmosphere, rotation: float, direction: Value) -> Value:
    x, y, z = direction.xyz
    east, north = v.uniform(sin(rotation)), v.uniform(cos(rotation))
    azimuth = v.absolute(v.atan2(x * north - y * east, x * east + y * north))
    height = 1.0 - v.acos(z) * (2 / pi)
    place = v.combine(azimuth * (1 / pi), 0.5 + 0.5 * v.sign(height) * v.sqrt(v.absolute(height)), 0.0)
    return v.apply(FULL_SIZE, place, resource=Texture(table_picture(sky_table(air)), True, False)).rgb
