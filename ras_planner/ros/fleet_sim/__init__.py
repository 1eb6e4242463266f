"""The `fleet_sim` node: a scenario's vehicles, flying the paths that they are sent."""
