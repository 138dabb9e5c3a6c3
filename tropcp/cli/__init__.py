"""The command line: arguments and printing. Commands import what they need only when they run."""

from tropcp.cli import lab, problems, showing
from tropcp.cli.app import app, command

for function in (*problems.COMMANDS, *showing.COMMANDS, *lab.COMMANDS):
    command(function)


def main() -> None:
    """The `tropcp` command."""
    app(prog_name="tropcp")
