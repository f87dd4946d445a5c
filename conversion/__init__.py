"""Turns Fogbank's fog into objects with volume materials, which Cycles renders without the add-on."""

from .convert import Outcome, to_cycles

__all__ = ["Outcome", "to_cycles"]
