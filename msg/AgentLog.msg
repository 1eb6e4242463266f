# From a vehicle_agent to all that hear it: which visits it holds, and those that a neighbour lacks.

string sender
string fleet
uint64 resets  # Logbooks from before the latest reset are void

uint64[] authors  # The logbooks that it holds...
uint32[] counts   # ...and how many entries of each
AgentExcerpt[] excerpts
