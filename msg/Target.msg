# A point to fly over, a line to fly along or an area to cover. A field left at its default is not given.

string id
geometry_msgs/Point position  # z is ignored: each vehicle has its own altitude

# In place of position: WGS-84 degrees. 0, 0 is not given.
float64 lat
float64 lon

bool has_yaw
float64 yaw        # Required heading over the target, in radians counter-clockwise from +x
float64 priority   # When not all can be flown, the lowest are left out first
string[] vehicles  # Ids of the vehicles that may visit; empty allows all

float64 radius  # Passing within this of the point or the line is enough

# In place of position.
Corners line
Corners area
Corners[] holes
float64 spacing           # Between an area's passes
bool has_direction
float64 direction_deg     # Of those passes, by the compass; otherwise the planner chooses
float64 run_in            # Metres of straight flight before each pass
float64 trigger_distance  # Metres between a camera's pictures
