"""Proofs of how short and how quick any plan can be."""
