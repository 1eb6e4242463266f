# From a vehicle_agent to one that has a caller to answer: its own tour, in compact form.

AgentRoundId round
string sender
string recipient  # If this is not the agent that it comes to, that one passes it on

string[] target_ids
uint32[] arrivals  # As in Tour
string types       # L, S or R for each segment
float64[] lengths
Unassigned[] unassigned
string[] warnings
string[] warning_codes
string[] visited        # Targets of its share that need no visit any more
bool under_way          # The tour begins with a lead-in
uint32 escape_segments  # So many first segments cannot keep clear of the zones

float64 x
float64 y
float64 yaw
float64 turn_radius
float64 speed
float64 altitude
Wind wind
float64[] profile  # Over terrain: distance, height above sea level, distance...
