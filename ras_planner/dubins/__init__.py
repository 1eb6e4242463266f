"""Shortest paths of bounded curvature."""
