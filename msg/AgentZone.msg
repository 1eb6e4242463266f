# A zone as vehicle_agents pass it on: in the common frame, and with any holes.

string id
float64[] xy      # x0, y0, x1, y1...: a circle's centre, or the outline and then each hole
uint32[] corners  # How many points each of those rings has; empty for a circle
float64 radius

# Each is empty where the zone has no such limit.
float64[<=1] floor
float64[<=1] ceiling
float64[<=1] floor_amsl
float64[<=1] ceiling_amsl
