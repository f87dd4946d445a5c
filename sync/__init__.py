"""From the depsgraph to a Scene and a View: the only code that reads meshes, lights and node trees."""

from .camera import camera_view, viewport_view
from .motion import Motion
from .reader import SceneReader
from .tracking import Tracking

__all__ = ["Motion", "SceneReader", "Tracking", "camera_view", "viewport_view"]
