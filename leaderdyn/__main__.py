"""`python -m leaderdyn` is the `leaderdyn` command."""

import sys

from leaderdyn.cli import main

if __name__ == "__main__":
    sys.exit(main())
