"""`mhngarch prices`: print price files as they were understood."""

from __future__ import annotations

import argparse
import csv
import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from mhngarch.output.text import csv_text
from mhngarch.sheets.options import DATE_ORDERS, DECIMALS

if TYPE_CHECKING:
    import pandas as pd


def add_command(commands: argparse._SubParsersAction) -> None:
    """Add the command and its flags to the parser."""
    parser = commands.add_parser(
        "prices",
        help="print price files as they are understood",
        description="Read price files and print them as CSV: the date, then one column for each "
        "ticker, oldest first. Which columns were taken, and any warnings, go to standard error.",
        epilog="The exit code is 0 if the files were read and 2 if they were refused.",
    )
    kinds = "a CSV, TSV, xlsx or Parquet file, compressed or not, or a folder of them"
    parser.add_argument("files", nargs="+", metavar="FILE", help=kinds)
    add_reading_flags(parser)
    parser.set_defaults(action=print_prices)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how to read an ambiguous file."""
    group = parser.add_argument_group("reading files", "Needed only where a file is ambiguous.")
    add = group.add_argument
    order = "order of day, month and year in dates such as 01/02/2024"
    add("--date-order", choices=DATE_ORDERS, help=order)
    mark = "decimal mark in numbers such as 114.984: '.', ',' or auto"
    add("--decimal", choices=DECIMALS, metavar="MARK", help=mark)
    add("--encoding", metavar="NAME", help="text encoding, such as cp1252")
    column = "column to take, such as 'Adj Close' (default: the close without dividend adjustment)"
    add("--price-column", metavar="NAME", help=column)


def print_prices(arguments: argparse.Namespace) -> int:
    """Run the command, and return its exit code."""
    from mhngarch.data.from_config import read_options
    from mhngarch.data.price_files import read_price_files

    table = read_price_files(arguments.files, read_options(vars(arguments)))
    for note in table.notes:
        print(f"{'warning' if note.warning else 'note'}: {note.message}", file=sys.stderr)
    for ticker in table.prices.columns[(table.prices <= 0).any()]:
        day = (table.prices[ticker] <= 0).idxmax()
        print(
            f"warning: {ticker} in {table.sources[ticker]} is {table.prices.at[day, ticker]:g} on "
            f"{day:%Y-%m-%d}. A run stops at prices that are not above zero.",
            file=sys.stderr,
        )
    _write_csv(table.prices)
    return 0


def _write_csv(prices: pd.DataFrame) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    csv.writer(sys.stdout, lineterminator="\n").writerow(["date", *map(csv_text, prices.columns)])
    for day, row in zip(prices.index.strftime("%Y-%m-%d"), prices.to_numpy(), strict=True):
        sys.stdout.write(f"{day},{','.join(map(repr, row.tolist())).replace('nan', '')}\n")


def _number_or_file(text: str) -> float | Path:
    try:
        return float(text)
    except ValueError:
        return Path(text).expanduser()


def add_rate_flag(parser: argparse._ActionsContainer, default: str) -> None:
    """Add --rate, which is a number or a file."""
    about = f"the annual risk-free rate, or a file of them by date (default: {default})"
    parser.add_argument("--rate", type=_number_or_file, metavar="RATE", help=about)


def add_model_flags(parser: argparse._ActionsContainer) -> None:
    """Add the flags that hand over the classes of a user's own model."""
    parser.add_argument("--variance", metavar="FILE.py:CLASS", help="your own variance model")
    parser.add_argument("--shocks", metavar="FILE.py:CLASS", help="your own law of shocks")
