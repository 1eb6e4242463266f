# A point to fly over. A field left at its default is not given.

string id
geometry_msgs/Point position  # z is ignored: each vehicle has its own altitude

# In place of position: WGS-84 degrees. 0, 0 is not given.
float64 lat
float64 lon

bool has_yaw
float64 yaw        # Required heading over the target, in radians counter-clockwise from +x
float64 priority   # When not all can be flown, the lowest are left out first
string[] vehicles  # Ids of the vehicles that may visit; empty allows all
