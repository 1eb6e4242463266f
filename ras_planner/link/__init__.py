"""The MAVLink client. Only `connection` does I/O; the rest is given messages and a clock."""
