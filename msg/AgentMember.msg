# What a vehicle_agent brings to a round.

string id
uint64 incarnation  # New each time that the agent starts

float64 x
float64 y
float64 yaw
float64 turn_radius
float64 speed  # 0 is not given
float64 altitude
float64[<=2] home  # x and y; empty to end where it starts
float64[<=1] max_range  # What is left of it; empty for no limit

string shared       # Digest of the shared targets that it holds; empty if it has heard none
float64 shared_age  # Seconds since it heard them
bool knows_own      # It has heard its own target topic
bool airborne
uint64 plan         # The number of the last round in which it published
