"""`python -m epsilon` is the `epsilon` command."""

import sys

from epsilon.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
