"""``python -m qinduct``."""

import sys

from qinduct.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
