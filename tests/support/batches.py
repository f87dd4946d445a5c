from fogbank.renderer.device import drawing
from fogbank.renderer.device.batches import Speed


def limit_batches(monkeypatch, work):
    """For every program, whatever is measured."""
    monkeypatch.setattr(Speed, "work", property(lambda speed: work, lambda speed, measured: None), raising=False)
    monkeypatch.setattr(drawing, "UNWATCHED_ROOM", 1)
