"""Keeping the vehicles of a plan apart: in time, and in height."""
