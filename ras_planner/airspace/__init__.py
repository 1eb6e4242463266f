"""Zones, the paths round them, and the separation of vehicles."""
