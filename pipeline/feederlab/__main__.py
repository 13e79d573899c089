"""`python -m feederlab` is the `feederlab` command."""

from feederlab.cli.main import script

script()
