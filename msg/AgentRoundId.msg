# Of two rounds, the one that is greater in the order of these fields wins.

uint64 number
string starter
uint64 incarnation  # Of the starter
