"""The `vehicle_agent` node: one vehicle's part in decentralized planning."""
