"""Image Texture and Environment Texture."""

from math import pi, tau

from . import inputs
from . import values as v
from .images import ImageProblem, Picture, has_coverage, has_known_colors, missing_picture, read_picture
from .program import Texture
from .values import Operation, Value
from .vectors import texture_vector
from .walk import Domain, Node, Result, rule

# Anti-aliasing takes about eight samples a pixel, so each reads an eighth of its area: 1.5 levels sharper.
MIPMAPPED = Operation("MIPMAPPED(node_image{slot}, {0}.xy)", None, "vec4")
_DECODED_ALPHA = 1.15  # decoding sRGB raises a factor to about the power 2.15, of which the texel has 1 already
FULL_SIZE = Operation("textureLod(node_image{slot}, {0}.xy, 0.0)", None, "vec4")
_CUBIC = Operation("node_cubic(node_image{slot}, {0}.xy)", None, "vec4", v.include("image"))
_CUBIC_MIPMAPPED = Operation(
    "node_cubic_mipmapped(node_image{slot}, {0}.xy)", None, "vec4", v.include("image_fragment")
)


def _picture(node: Node) -> Picture:
    image = node.settings.image
    if image is None:
        node.warn("has no image, and shows as magenta. Open one in it")
        return missing_picture()
    try:
        picture = read_picture(image, premultiplied=True)
    except ImageProblem as problem:
        node.walk.warn(f'Image "{image.name}" {problem}.')
        return missing_picture()
    if image.source in ("SEQUENCE", "MOVIE", "TILED"):
        part = "tile" if image.source == "TILED" else "frame"
        node.walk.warn(f'Image "{image.name}" shows only one {part} in Fogbank. Use a single image.')
    if not has_known_colors(image, picture):
        node.walk.warn(f'Image "{image.name}" is read as sRGB. Save it as OpenEXR to keep its colour space.')
    return picture


def _texel(node: Node, picture: Picture, place: Value, extension: str, has_seam: bool = False) -> Value:
    """Mipmaps need screen derivatives, which only surfaces have, and which jump at a projection's seam."""
    kind = node.settings.interpolation
    mipmapped = node.walk.domain is Domain.SURFACE and not has_seam and kind != "Closest"
    if kind in ("Cubic", "Smart"):
        operation = _CUBIC_MIPMAPPED if mipmapped else _CUBIC
    else:
        operation = MIPMAPPED if mipmapped else FULL_SIZE
    if extension == "MIRROR":
        place = 1.0 - v.absolute(2.0 * v.fract(0.5 * place) - 1.0)
    texel = v.apply(operation, place, resource=Texture(picture, kind != "Closest", extension == "REPEAT"))
    if extension == "CLIP":
        inset = 0.5 - v.absolute(place - 0.5)
        height, width = picture.image.pixels.shape[:2]
        inside = v.less(0.0, inset) if kind == "Closest" else v.saturate(inset * v.uniform((width, height, 0)) + 0.5)
        texel *= inside[0] * inside[1]
    return texel


@rule("TexImage")
def _image(node: Node) -> Result:
    settings, picture = node.settings, _picture(node)
    point, extension = texture_vector(node, inputs.uv(node.walk)), settings.extension
    if settings.projection == "BOX":
        texel = _box(node, picture, point)
    elif settings.projection == "FLAT":
        texel = _texel(node, picture, point, extension)
    else:
        centred = 2.0 * point - 1.0
        around = 0.5 - v.atan2(centred[0], centred[1]) * (1 / tau)
        up = point[2] if settings.projection == "TUBE" else 1.0 - v.acos(v.normalize(centred)[2]) * (1 / pi)
        texel = _texel(node, picture, v.combine(around, up, 0.0), extension, has_seam=True)
    if picture.is_opaque and extension != "CLIP":
        return {"Color": texel.rgb, "Alpha": v.uniform(1.0)}
    color, alpha = texel.rgb, texel[3]
    if settings.image and has_coverage(settings.image):
        if settings.outputs["Alpha"].is_linked:
            color /= alpha
        elif picture.image.srgb:  # Cycles leaves the colour multiplied by alpha, and does that before decoding it
            color *= v.positive_power(alpha, _DECODED_ALPHA)
    return {"Color": color, "Alpha": alpha}


def _box(node: Node, picture: Picture, point: Value) -> Value:
    normal = inputs.object_normal(node.walk)
    blend = v.uniform(node.settings.projection_blend)
    weights = v.call("vec3", "node_box_weights", normal, blend, needs=v.include("image"))
    x, y, z = point.xyz
    sides = (
        (v.select(v.less(normal[0], 0.0), 1.0 - y, y), z),
        (v.select(v.less(0.0, normal[1]), 1.0 - x, x), z),
        (v.select(v.less(0.0, normal[2]), 1.0 - y, y), x),
    )
    texels = (_texel(node, picture, v.combine(*side, 0.0), node.settings.extension) for side in sides)
    return sum((texel * weight for texel, weight in zip(texels, weights.xyz, strict=True)), v.ZERO)


def _panorama_place(picture: Picture, direction: Value) -> Value:
    """Where a unit direction falls in an equirectangular picture."""
    x, y, z = direction.xyz
    # The picture repeats sideways, but its poles must not blend into each other.
    margin = v.uniform(0.5 / picture.image.pixels.shape[0])
    return v.combine(0.5 - v.atan2(y, x) * (1 / tau), v.clamp(1.0 - v.acos(z) * (1 / pi), margin, 1.0 - margin), 0.0)


@rule("TexEnvironment")
def _environment(node: Node) -> Result:
    picture, direction = _picture(node), v.normalize(texture_vector(node, inputs.POSITION))
    if node.settings.projection == "EQUIRECTANGULAR":
        place = _panorama_place(picture, direction)
    else:
        x, y, z = direction.xyz
        place = 0.5 + 0.25 * v.combine(x, z, 0.0) / v.sqrt(0.5 - 0.5 * y)
    return _texel(node, picture, place, "REPEAT", has_seam=True).rgb
