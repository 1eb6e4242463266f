"""MVA with no central planner: one agent a vehicle, merging slab trees along a chain."""
