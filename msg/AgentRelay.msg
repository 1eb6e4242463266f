# From a vehicle_agent to all that hear it: beacons of agents that one of them does not hear.

string sender
AgentBeacon[] beacons  # Whole and unchanged
