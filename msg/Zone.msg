# A polygon or a circle, in the planner's frame or in WGS-84 degrees.

string id

geometry_msgs/Point[] polygon
float64[] polygon_lat
float64[] polygon_lon

float64 radius
geometry_msgs/Point center
float64 center_lat
float64 center_lon

# It reaches from the ground to the sky, unless limited. Heights are above the ground, or where
# the flag says so, above sea level.
bool has_floor
bool floor_is_amsl
float64 floor
bool has_ceiling
bool ceiling_is_amsl
float64 ceiling

string dates  # Only shown: the zone holds at all times
