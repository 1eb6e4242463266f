"""The `planner` node: hears positions and targets, plans on request, and publishes paths."""
