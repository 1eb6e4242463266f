string WAITING="waiting"  # No position has been heard yet
string SILENT="silent"    # No position within the timeout
string IDLE="idle"        # It has no tour to fly
string FLYING="flying"
string HOME="home"        # It has finished its tour

string id
string state
string[] visited    # Targets that it has flown over
string[] remaining  # Targets of its tour still to visit, in order
float64 distance_flown
float64 range_left  # Infinite when it has no max_range
