"""Checks that this machine draws fog as the physics says. `fogbank doctor` and the preferences both run it."""
