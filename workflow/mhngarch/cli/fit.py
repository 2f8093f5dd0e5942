"""`mhngarch fit`: make the model that `update` and `risk` go on from."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from mhngarch.cli import console
from mhngarch.cli.next_day import next_day_lines
from mhngarch.cli.prices import add_model_flags, add_rate_flag, add_reading_flags
from mhngarch.errors import DataWarning, FitError, InputError, file_errors
from mhngarch.output.files import locked, require_inputs_kept
from mhngarch.output.notes import warn
from mhngarch.output.text import terminal_text

if TYPE_CHECKING:
    from mhngarch.api.fit import Fit

_SETTINGS = ("index", "tickers", "start", "end", "rate", "days_per_year", "variance", "shocks")


def _tickers(text: str) -> list[str]:
    return [ticker.strip() for ticker in text.split(",") if ticker.strip()]


def add_command(commands: argparse._SubParsersAction) -> None:
    """Add the command and its flags to the parser."""
    parser = commands.add_parser(
        "fit",
        help="fit the recommended model and save it",
        description="Fit the recommended model to daily closes, and save it for `mhngarch update` "
        "and `mhngarch risk`.",
        epilog="The exit code is 0 if the model was saved. It is 2 if the input was refused or "
        f"the write failed, and {console.STRICT_EXIT} if --strict stopped it.",
    )
    add = parser.add_argument
    files = "daily closes of the index and the stocks"
    add("--prices", nargs="+", action="extend", required=True, metavar="FILE", help=files)
    add("--index", metavar="TICKER", help="the market index among the prices")
    add("--out", required=True, metavar="JSON", help="where to save the model")
    add("--tickers", type=_tickers, metavar="A,B", help="the stocks to fit (default: all)")
    add("--start", metavar="DATE", help="the first day to fit")
    add("--end", metavar="DATE", help="the last day to fit")
    add("--earnings", metavar="FILE", help="earnings dates, past and coming")
    add_rate_flag(parser, "0.03")
    add_model_flags(parser)
    add("--days-per-year", type=float, metavar="N", help="trading days a year (default: 252)")
    console.add_strict_flag(parser)
    add_reading_flags(parser)
    parser.set_defaults(action=fit_and_save)


def _fitted(arguments: argparse.Namespace) -> Fit:
    from mhngarch.api.estimator import fit
    from mhngarch.api.prices import earnings_table
    from mhngarch.data.from_config import read_options
    from mhngarch.data.price_files import read_price_files

    given = {name: own for name in _SETTINGS if (own := getattr(arguments, name)) is not None}
    options = read_options(vars(arguments))
    table = read_price_files(arguments.prices, options)
    if "index" not in given and len(table.prices.columns) > 1:
        raise InputError("Name the market index among the prices with --index.")
    if arguments.earnings:
        given["earnings"] = earnings_table(arguments.earnings, options)
    try:
        fitted = fit(table.prices, **given)
    except FitError as error:
        raise InputError(str(error)) from None
    warn((note for note in table.notes if note.ticker in ("", *fitted.tickers)), DataWarning)
    return fitted


def fit_and_save(arguments: argparse.Namespace) -> int:
    """Run the command with the model's file locked, and return its exit code."""
    target = Path(arguments.out).expanduser()
    require_inputs_kept([target], [*arguments.prices, arguments.earnings], "Write to another file.")
    with file_errors(f"Cannot write {target}", "Name another file with --out."), locked(target):
        with console.collected_warnings() as caught:
            fit = _fitted(arguments)
            lines = next_day_lines(fit)
        if not console.report_warnings(caught, arguments.strict):
            return console.STRICT_EXIT
        console.show(lines)
        fit.save(target)
    print(f"Saved {terminal_text(str(target))}.", file=sys.stderr)
    return 0
