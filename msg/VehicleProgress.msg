string WAITING="waiting"  # No position has been heard yet
string SILENT="silent"    # No position within the timeout
string IDLE="idle"        # It has no tour to fly
string FLYING="flying"
string HOME="home"        # It has finished its tour
string TURNAROUND="turnaround"  # It is at home, and another sortie awaits ras_planner/next_sortie

string id
string state
string[] visited    # Targets that it has flown over
string[] remaining  # Targets and pieces of its sorties still to visit, in order
float64 distance_flown  # Through the air, in all its sorties
float64 range_left  # In this sortie; infinite when it has no max_range
uint32 sorties_flown  # Those that it has ended
uint32 sorties_left   # Those that are planned after the present one
