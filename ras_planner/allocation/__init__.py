"""The paper's allocation of targets: the spanning forest, MVA and SVA."""
