"""A picture and its Depth pass that stay on the device."""

from dataclasses import dataclass

from ...scene.arrays import Floats
from ...scene.frame import NO_SURFACE
from ..device import Area, Device, Program, Size, Texture

CANVAS = Program("pipeline/canvas.glsl")


@dataclass(frozen=True, eq=False)
class Canvas:
    device: Device
    colors: Texture
    depths: Texture

    @classmethod
    def blank(cls, device: Device, size: Size) -> "Canvas":
        return cls(device, device.texture(size, smooth=True), device.texture(size, 1))

    def paste(
        self, colors: Texture, depths: Texture, area: Area, corner: Size, depth_shift: float = 0.0, stride: int = 1
    ) -> None:
        """Fills the area with what those hold from that corner on."""
        inputs = {"colors": colors, "depths": depths, "offset": (corner[0] - area[0], corner[1] - area[1])}
        numbers = {"stride": stride, "depth_shift": depth_shift, "no_surface": NO_SURFACE}
        self.device.target([self.colors, self.depths], area=area).draw(CANVAS, inputs, numbers)

    def read_depths(self, side: int) -> Floats:
        """With at most so many pixels across."""
        (width, height), stride = self.colors.size, -(-max(self.colors.size) // side)
        small = Canvas.blank(self.device, size := (-(-width // stride), -(-height // stride)))
        small.paste(self.colors, self.depths, (0, 0, *size), (0, 0), stride=stride)
        return self.device.read(small.depths)
