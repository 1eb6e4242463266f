"""The whole flight round a tour: take-off, climb, descent and landing, and its waypoints."""
