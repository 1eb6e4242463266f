"""The geometry of lines and areas: how a line is flown, and which passes cover an area.

Places are x + iy.
"""
