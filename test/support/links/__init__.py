"""Links, autopilot models and the mission logic in one process, on a simulated clock."""
