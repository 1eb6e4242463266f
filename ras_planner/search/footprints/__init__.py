"""A second search, which shortens finished tours by choosing where they pass each footprint.

A route is a chain of *knots*: poses, each joined to the next by a Dubins path. A footprint that
bends the path has a knot of its own. One that a leg crosses anyway is a *rider* of that leg, and
costs nothing. A *bare* knot visits nothing, and only leads a route round a zone.
"""
