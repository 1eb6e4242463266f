# From the planner to autopilot_link: a plan with all that its missions are made from.

std_msgs/Header header
float64[<=2] origin  # Latitude and longitude of the frame's (0, 0), once it is known
string plan_id       # Empty until there is a plan

Tour[] tours  # Each vehicle's present sortie
# One of each for each tour
float64[] escapes          # Metres at its start that may break zones
bool[] lands               # If not, it has no way home, and circles where the tour ends
float64[] max_climb_rates  # 0 for the default
float64[] max_sink_rates

AgentZone[] keep_out
AgentZone[<=1] geofence
float64 clearance

string[] terrain        # The planner's elevation files
float64[<=1] elevation  # Of flat ground, above sea level
Target[] pieces         # The lines that the tours fly along
