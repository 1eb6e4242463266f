"""`python -m ras_planner`."""

import sys

from ras_planner.cli import main

if __name__ == "__main__":
    sys.exit(main())
