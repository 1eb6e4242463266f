"""Planning for a fleet that is already flying, and deciding when to."""
