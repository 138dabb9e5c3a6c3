"""`python -m tropcp`."""

from tropcp.cli import main

main()
