"""The `refine` algorithm: annealing over assignment, order and headings, and its bound."""
