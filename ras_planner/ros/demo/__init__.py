"""`scripts/demo`: real nodes, started, flown and judged by one process."""
