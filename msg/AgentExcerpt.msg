# Consecutive entries of one agent's logbook, and how its vehicle stood at the latest.

uint64 author     # The incarnation of the agent that wrote them
uint32 first      # How many entries come before these
uint64[] entries  # A digest of each visited target's id and position; 0 for no visit

string vehicle
float64[<=2] home  # x and y; empty if it has none
float64 flown      # Metres
float64 time       # Seconds, by the stamps of the vehicle's own reports
bool flying
