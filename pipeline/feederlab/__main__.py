"""`python -m feederlab` is the `feederlab` command."""

import sys

from feederlab.cli.main import main

sys.exit(main())
