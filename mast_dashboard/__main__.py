"""`python -m mast_dashboard` is the `mast` command, for when scripts are not on the PATH."""

import sys

from mast_dashboard.cli import main

sys.exit(main())
