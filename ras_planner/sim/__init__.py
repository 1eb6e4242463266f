"""Simulated aircraft, and the guidance law that steers them along a path."""
