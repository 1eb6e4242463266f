"""Share targets among fixed-wing UAVs and give each a path that it can fly."""
