std_msgs/Header header
string plan_id

string[] visited    # Ids of the targets flown over
string[] pending    # Ids of all the others
string[] unplanned  # Those of pending that no tour holds
Unassigned[] left_out  # Those of pending that nobody is going to visit, each with its reason
VehicleProgress[] vehicles

bool complete  # There is a plan, nothing is pending, and no vehicle is flying
bool ended     # The same, except for the targets in left_out

string[] pieces_flown  # Of lines and areas: the pieces, named <id>#<n>, flown from end to end
Wind wind              # As the planner now takes it to be
