# From each vehicle_agent to all: a sign of life, a position, and every acknowledgement.

uint8 IDLE=0
uint8 CALLED=1
uint8 WORKING=2
uint8 READY=3
uint8 PUBLISHED=4
uint8 DONE=5
uint8 FAILED=6
uint8 LEFT_OUT=7

string sender
string fleet  # Digest of the roster, frame_id and geo_origin
uint64 incarnation
uint64 sequence

AgentMember[<=1] member  # Frozen during a round; empty when it has no position
string excuse            # Why it has none

AgentRoundId round  # Its latest
uint8 phase
uint8[] legs        # Those of AgentTree that it has accepted
bool wants_reports  # It has a caller to answer
string[] reports    # Agents whose AgentReport it has
uint16 error_code   # A constant of the PlanTours response
string error_msg

uint16[] unheard   # Roster indices of the agents that it does not hear directly
uint64[] carrying  # Keys of the trees and reports that it holds for other agents

uint32 log_size    # Entries in all the logbooks that it holds: see AgentLog
uint32 log_digest  # Of how many it holds of each
