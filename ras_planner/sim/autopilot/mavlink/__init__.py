"""The MAVLink side of the autopilot models. Only `server` does any I/O."""

from importlib.util import find_spec

from ras_planner.errors import UnsupportedError

if find_spec("pymavlink") is None:
    raise UnsupportedError("a model that speaks MAVLink needs pymavlink: pip install pymavlink")
