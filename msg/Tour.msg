# One vehicle's flight. An idle vehicle at home has no targets and no segments.

string vehicle_id
string[] target_ids
float64 length
float64 duration
float64 turn_radius
float64 speed
geometry_msgs/Pose start  # z is the altitude of the whole tour: over terrain, above the ground
Segment[] segments
uint32[] arrivals         # It is over target_ids[i] after arrivals[i] segments
float64 departure         # Seconds that it waits for others to leave its base
uint32 sortie             # How many of this vehicle's tours in the plan come before this one
Wind wind                 # In which duration is true. Segments and turn_radius are over the ground
float64[] spans           # Metres flown along target_ids[i]; empty where all are points

# Over terrain: heights above sea level at distances along the tour, linear between.
float64[] profile_distances
float64[] profile_heights

# Likewise above the ground at its home, where the tour is not level.
float64[] height_distances
float64[] heights
