"""The node that flies plans on PX4 and ArduPlane, over MAVLink."""
