# One vehicle as autopilot_link knows it. NaN is a figure that its autopilot has not given.

string vehicle_id
string stage  # unknown, waiting, climbing, touring, held, landing, landed or elsewhere
string mode   # In the autopilot's own terms
bool armed
bool ready    # The start service would start it
string doing
string error  # The last failure, until that work succeeds

geometry_msgs/Point home    # In the common frame
geometry_msgs/Vector3 wind  # Where the air goes, in m/s
float64 battery             # The share that is left, from 0 to 1
float64 voltage
float64 speed               # These two are from the autopilot's parameters
float64 max_bank_deg

string plan_id    # The plan that it really holds
Tour[<=1] tour    # Its tour in that plan
float64 distance  # How far along that tour it is
float64 fork      # A new tour must be this one up to here; NaN if it is too late for any

string answered_plan_id  # The last plan that the link has finished with, taken or not
string refusal           # Why that plan was not taken
bool lasting             # A plan like it would be refused too
