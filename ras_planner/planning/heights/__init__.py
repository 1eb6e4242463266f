"""How high each vehicle flies: which zones that leaves in its way, and its profile."""
