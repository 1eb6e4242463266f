"""The annealer's compiled moves, and the loop that tries them."""
