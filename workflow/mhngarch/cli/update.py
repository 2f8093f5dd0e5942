"""`mhngarch update`: the evening's work on a saved model."""

from __future__ import annotations

import argparse
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from mhngarch.cli.prices import add_reading_flags
from mhngarch.errors import DataWarning, FitWarning, InputError
from mhngarch.output.notes import counted, warn
from mhngarch.output.text import terminal_text

if TYPE_CHECKING:
    import pandas as pd

    from mhngarch.api.fit import Fit


def add_command(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "update",
        help="move a saved model on to new prices",
        description="Add new prices to a saved model, keeping its parameters. Save it, and print "
        "the next day's risk and any breaches of the 99% VaR on the new days.",
        epilog="The exit code is 0 if the model was saved. It is 2 if the input was refused, and "
        "the model is then as it was.",
    )
    add = parser.add_argument
    add("model", metavar="MODEL", help="a file that fit.save wrote, or a run's folder")
    add("files", nargs="*", metavar="FILE", help="prices: the new days, or the whole history")
    add("--prices", nargs="+", default=[], metavar="FILE", help="the same as FILE")
    add("--earnings", metavar="FILE", help="new or moved earnings dates")
    add("--replace", action="store_true", help="let new prices replace stored ones that differ")
    add("--out", metavar="JSON", help="where to save the updated model (default: over MODEL)")
    add("--today", metavar="CSV", help="also write the next day's table, in decimal units")
    add_reading_flags(parser)
    parser.set_defaults(action=update)


def _opened(path: Path) -> Fit:
    from mhngarch.api.fit import Fit
    from mhngarch.api.storage import load, load_run

    fit = load_run(path, "ngarch") if path.is_dir() else load(path)
    if not isinstance(fit, Fit):
        raise InputError(f"{path} holds no prices to go on from. Give a fit that fit.save wrote.")
    return fit


def _target(arguments: argparse.Namespace) -> Path:
    """Links are followed, so that a linked model is updated and the link stays."""
    target = Path(arguments.out or arguments.model).expanduser().resolve()
    if target.is_dir():
        raise InputError(f"{target} is a folder. Name a file for the updated model with --out.")
    read = [*arguments.files, *arguments.prices, arguments.earnings]
    for written, others in ((target, read), (arguments.today, [*read, arguments.model, target])):
        kept = {Path(path).expanduser().resolve() for path in others if path}
        if written and Path(written).resolve() in kept:
            raise InputError(f"{written} would be overwritten. Write to another file.")
    return target


def _updated(fit: Fit, arguments: argparse.Namespace) -> Fit:
    from mhngarch.data.earnings.calendar_file import read_earnings
    from mhngarch.data.from_config import read_options
    from mhngarch.data.price_files import read_price_files

    options, prices, earnings = read_options(vars(arguments)), None, None
    if files := arguments.files + arguments.prices:
        table = read_price_files(files, options)
        warn(table.notes, DataWarning)
        prices = table.prices
    if arguments.earnings:
        calendar = read_earnings(arguments.earnings, options)
        warn(calendar.notes, DataWarning)
        earnings = calendar.table
    return fit.update(prices, earnings, replace=arguments.replace)


def _breach_lines(breaches: pd.DataFrame, days: pd.DatetimeIndex) -> list[str]:
    when = f"on {days[-1]:%Y-%m-%d}"
    if len(days) > 1:
        when = f"from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}"
    if breaches.empty:
        return [f"No breach of the previous evening's 99% VaR {when}."]
    return [f"Breaches of the previous evening's 99% VaR {when}, in log returns:"] + [
        f"- {row.date:%Y-%m-%d} {row.ticker} lost {row.loss:.2%}"
        f"{f' over {row.days} days' if row.days > 1 else ''}, against a VaR of {row.VaR:.2%}"
        for row in breaches.itertuples()
    ]


def _write(fit: Fit, target: Path, today: str | None) -> None:
    """The model comes last, so that it is unchanged after any failure."""
    from mhngarch.run.tables import write_table

    try:
        if today:
            write_table(today, fit._today.assign(as_of=fit.prices.index[-1]), target.stem)
        fit.save(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename or target}: {error.strerror}. The model is as it was."
        ) from None


def update(arguments: argparse.Namespace) -> int:
    if not (arguments.files or arguments.prices or arguments.earnings):
        raise InputError("Give the file of new prices after the model, or --earnings.")
    target, fit = _target(arguments), _opened(Path(arguments.model).expanduser())
    with warnings.catch_warnings(record=True) as caught:
        for category in (DataWarning, FitWarning):
            warnings.simplefilter("always", category)
        updated = _updated(fit, arguments)
        added = len(updated.prices) - len(fit.prices)
        days = updated.prices.index[-max(added, 1) :]
        today = repr(updated).replace("See .warnings", "See mhngarch.load(MODEL).warnings")
        lines = [*today.splitlines(), "", *_breach_lines(updated.breaches(len(days)), days)]
    _write(updated, target, arguments.today)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"warning: {terminal_text(message)}", file=sys.stderr)
    print(
        f"Added {counted(added, 'day')}, and saved {terminal_text(str(target))}.", file=sys.stderr
    )
    encoding = sys.stdout.encoding or "utf-8"
    print(
        "\n".join(map(terminal_text, lines)).encode(encoding, "backslashreplace").decode(encoding)
    )
    return 0
