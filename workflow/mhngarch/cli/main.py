"""The `mhngarch` command."""

import argparse
import sys

from mhngarch.cli import calibrate, console, fit, prices, risk, run, update
from mhngarch.errors import InputError
from mhngarch.version import VERSION


def main(argv: list[str] | None = None) -> int:
    """Run the command line, and return its exit code. Bad input prints a message, no traceback."""
    words = sys.argv[1:] if argv is None else argv
    parser = argparse.ArgumentParser(
        prog="mhngarch",
        description="Fit a multivariate GARCH with NIG shocks to daily prices, and report its "
        "option prices, portfolios and frontiers, and the risk of a book.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (run, prices, calibrate, fit, update, risk):
        command.add_command(commands)
    split = words.index("--") if words[:1] == ["run"] and "--" in words else len(words)
    arguments = parser.parse_args(words[:split])
    arguments.snakemake = words[split + 1 :]
    try:
        with console.plain_errors():
            return arguments.action(arguments)
    except InputError as error:
        print(f"mhngarch: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("mhngarch: interrupted. The same command resumes a run.", file=sys.stderr)
        return 130
