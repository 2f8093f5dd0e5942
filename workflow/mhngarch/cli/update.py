"""`mhngarch update`: the evening's work on a saved model."""

from __future__ import annotations

import argparse
import sys
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from mhngarch.cli import console
from mhngarch.cli.next_day import breach_lines, next_day_lines
from mhngarch.cli.prices import add_model_flags, add_rate_flag, add_reading_flags
from mhngarch.errors import DataWarning, InputError
from mhngarch.output.files import atomic_path, locked, require_inputs_kept, require_writable
from mhngarch.output.notes import counted, warn
from mhngarch.output.text import terminal_text

if TYPE_CHECKING:
    from mhngarch.api.fit import Fit


def add_command(commands: argparse._SubParsersAction) -> None:
    """Add the command and its flags to the parser."""
    parser = commands.add_parser(
        "update",
        help="move a saved model on to new prices",
        description="Add new prices to a saved model, keeping its parameters. Save it, and print "
        "the next day's risk and any breaches of the 99% VaR on the new days.",
        epilog="The exit code is 0 if the model was saved. It is 2 if the input was refused or "
        "a write failed, and 3 if --strict stopped it; the model is then as it was.",
    )
    add = parser.add_argument
    add("model", metavar="MODEL", help="a file that fit.save wrote, or a run's folder")
    add("files", nargs="*", metavar="FILE", help="prices: the new days, or the whole history")
    add("--prices", nargs="+", default=[], metavar="FILE", help="the same as FILE")
    add("--earnings", metavar="FILE", help="new or moved earnings dates")
    add("--replace", action="store_true", help="let new prices replace stored ones that differ")
    add("--out", metavar="JSON", help="where to save the updated model (default: over MODEL)")
    add(
        "--today", metavar="CSV", help="also write each ticker's risk for the next day, as decimals"
    )
    add_rate_flag(parser, "the model's last")
    add_model_flags(parser)
    console.add_strict_flag(parser, "doubtful prices, or prices without a new day")
    add_reading_flags(parser)
    parser.set_defaults(action=update)


def opened_fit(path: Path, variance: str | None = None, shocks: str | None = None) -> Fit:
    """The fit in a saved file, or the recommended one of a run's folder."""
    from mhngarch.api.fit import Fit
    from mhngarch.api.storage import load, load_run

    fit = (
        load_run(path, "ngarch") if path.is_dir() else load(path, variance=variance, shocks=shocks)
    )
    if not isinstance(fit, Fit):
        raise InputError(f"{path} holds no prices. Give a fit that fit.save wrote.")
    return fit


def _target(arguments: argparse.Namespace) -> Path:
    """Where the model is saved, with links followed. No input may be written over."""
    target = Path(arguments.out or arguments.model).expanduser().resolve()
    if target.is_dir():
        raise InputError(f"{target} is a folder. Name a file for the updated model with --out.")
    read = [*arguments.files, *arguments.prices, arguments.earnings]
    remedy = "Write to another file."
    require_inputs_kept([target], read, remedy)
    require_inputs_kept([arguments.today], [*read, arguments.model, target], remedy)
    return target


def _updated(fit: Fit, arguments: argparse.Namespace) -> Fit:
    from mhngarch.api.prices import earnings_table, read_prices
    from mhngarch.data.from_config import read_options

    options, files = read_options(vars(arguments)), arguments.files + arguments.prices
    prices = read_prices(files, **vars(options)) if files else None
    earnings = earnings_table(arguments.earnings, options) if arguments.earnings else None
    return fit.update(prices, earnings, replace=arguments.replace, rate=arguments.rate)


def _update(arguments: argparse.Namespace, target: Path) -> int:
    """Update, report and save. The model is saved last, so any failure leaves it unchanged."""
    from mhngarch.data.extend import no_new_day_note
    from mhngarch.stored.tables import write_table

    today = arguments.today and Path(arguments.today).expanduser()
    if today:
        require_writable(today)
    with console.collected_warnings() as caught:
        fit = opened_fit(Path(arguments.model).expanduser(), arguments.variance, arguments.shocks)
        updated = _updated(fit, arguments)
        # A day that was skipped before is new too.
        before, after = (own.raw_prices.dropna(how="all").index for own in (fit, updated))
        added = after.difference(before)
        days = updated.prices.index[-max((updated.prices.index > before[-1]).sum(), 1) :]
        lines = [*breach_lines(updated, days), *next_day_lines(updated)]
        if arguments.strict and (arguments.files or arguments.prices) and not len(added):
            warn([no_new_day_note(updated.prices.index[-1])], DataWarning)
    if not console.report_warnings(caught, arguments.strict):
        return console.STRICT_EXIT
    console.show(lines)
    # The table is written first, but takes its place only once the model is saved.
    with atomic_path(today) if today else nullcontext() as scratch:
        if scratch:
            table = updated._today.assign(as_of=updated.prices.index[-1])
            write_table(scratch, table, target.stem)
        updated.save(target)
    saved = terminal_text(str(target))
    with suppress(OSError):  # The exit code must say that it was saved, even to a full log.
        print(f"Added {counted(len(added), 'day')}, and saved {saved}.", file=sys.stderr)
    return 0


def update(arguments: argparse.Namespace) -> int:
    """Run the command with the model's file locked, and return its exit code."""
    if not (
        arguments.files or arguments.prices or arguments.earnings or arguments.rate is not None
    ):
        raise InputError("Give the file of new prices after the model, --earnings or --rate.")
    target = _target(arguments)
    try:
        with locked(target):
            return _update(arguments, target)
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename or target}: {error.strerror}. The model is as it was."
        ) from None
