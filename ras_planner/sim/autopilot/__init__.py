"""Our models of PX4 and ArduPlane: how each flies a mission, and how each talks MAVLink."""
