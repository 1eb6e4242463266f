# From a round's starter to all: first a roll call with no members, then the frozen fleet.

AgentRoundId id
string fleet
uint8 restarts

string algorithm
float64 time_limit  # 0 is not given
uint64 iterations   # Likewise
uint64 seed
bool dry_run
string targets  # Digest of the request's targets; empty to use the topics
AgentZone[] keep_out
AgentZone[] geofences
float64 clearance
Wind[<=1] wind  # In which every tour is planned
bool automatic  # Nobody asked for it

AgentMember[] members
string source  # The member whose shared targets count
string[] warnings
string[] warning_codes
