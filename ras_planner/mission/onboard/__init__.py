"""A mission with no central planner: what each agent keeps of it, for its own vehicle."""
