"""The errors that users see."""


class FogbankError(Exception):
    """A render cannot go on. The message names the cause and the cure, and is shown as it is."""


class DeviceLost(FogbankError):
    """The device no longer draws, as after a driver's reset. Only a new process gets a working context."""
