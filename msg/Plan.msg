std_msgs/Header header
string id  # Unique to each published plan; empty in a dry run

string algorithm
string objective
Tour[] tours
Unassigned[] unassigned
Target[] pieces         # The lines, named <id>#<n>, into which lines and areas were cut
string[] warnings
string[] warning_codes  # One for each warning

float64 total_length
float64 makespan        # Seconds until the last vehicle is home
float64 tree_length     # The spanning forest of vehicles and targets
float64 lower_bound     # No plan that visits the assigned targets is shorter in total
float64 makespan_bound  # Nor does one end sooner than this
float64 range_used      # The tours' durations times their speeds: in still air, total_length
float64[<=1] range_bound  # In wind: no plan that visits the assigned targets uses less
float64 guarantee       # Proven factor on total length; 0 when its assumptions fail
float64 planning_time

# Where (0, 0) of the frame lies on WGS-84, when that is known.
bool has_origin
float64 origin_lat
float64 origin_lon
