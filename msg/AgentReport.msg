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

float64 x
float64 y
float64 yaw
float64 turn_radius
float64 speed
float64 altitude
