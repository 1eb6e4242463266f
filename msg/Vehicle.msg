# An aircraft at its starting pose. A limit left at 0 comes from the node's parameters.

string id
geometry_msgs/Pose pose

# In place of pose: WGS-84 degrees and a compass heading. 0, 0 is not given.
float64 lat
float64 lon
float64 heading_deg

# Give turn_radius, or speed with one of max_yaw_rate and max_bank_deg.
float64 turn_radius
float64 speed
float64 max_yaw_rate
float64 max_bank_deg

float64 max_range  # Metres that it can fly in still air, in one sortie
float64 altitude   # With no parameter either, the vehicle gets a layer of its own

# Where the tour ends; where it starts unless has_home is set or home_lat, home_lon are given.
bool has_home
geometry_msgs/Point home
float64 home_lat
float64 home_lon

bool has_height
float64 height  # Of one that is in the air: metres above the ground at its home

float64 max_climb_rate  # m/s
float64 max_sink_rate

bool has_turnaround
float64 turnaround   # Seconds at home between sorties; without it, one sortie
float64 range_spent  # Metres of max_range that its first sortie lacks
bool has_launch_yaw
float64 launch_yaw   # On which later sorties set off; otherwise as the first, or into the wind
