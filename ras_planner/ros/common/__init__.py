"""What the nodes and launch files share."""
