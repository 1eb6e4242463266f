# From a vehicle_agent to its neighbour in x: a tree, or targets on the way to their slab.

uint8 TARGETS_RIGHT=0
uint8 TARGETS_LEFT=1
uint8 TREE_RIGHT=2
uint8 TREE_LEFT=3  # The finished tree

AgentRoundId round
string sender
string recipient  # If this is not the agent that it comes to, that one passes it on
uint8 leg

string[] ids
float64[] xy     # x0, y0, x1, y1...
int16[] knowers  # Roster index of the vehicle that found each target; -1 for a shared one
uint32[] edges   # Pairs of vertices: the round's vehicles in x order, then these targets

uint64[] claimed   # Targets that the forest may not share out, as in AgentExcerpt's entries
int16[] claimants  # For each, the place in x order of the vehicle that keeps it; -1 if visited;
                   # -2 less the place of a vehicle that has declined it, once for each such vehicle

float64[] radii  # One for each target, or none if all are points
