# A steady wind. A speed of 0 is still air, and in a request is not given.

float64 speed     # m/s
float64 from_deg  # The compass direction that it comes from
