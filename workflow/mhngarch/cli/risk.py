"""`mhngarch risk`: from a file of positions to the risk of the whole book."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, cast

from mhngarch.cli import console
from mhngarch.cli.prices import add_reading_flags
from mhngarch.errors import DataWarning, FitError, InputError
from mhngarch.output.files import require_inputs_kept
from mhngarch.output.notes import warn
from mhngarch.output.text import terminal_text

if TYPE_CHECKING:
    import pandas as pd

    from mhngarch.api.book_results import BookRisk
    from mhngarch.api.fit import Fit
    from mhngarch.positions.record import Holdings

_OF_A_FIT = ("index", "start", "end", "earnings", "rate", "days_per_year")


def _yields(text: str) -> dict[str, float]:
    pairs = [pair.rpartition("=") for pair in text.split(",")]
    try:
        return {ticker.strip(): float(value) for ticker, _, value in pairs}
    except ValueError:
        raise argparse.ArgumentTypeError("write annual decimals, as in SPX=0.015,KO=0.03") from None


def add_command(commands: argparse._SubParsersAction) -> None:
    """Add the command and its flags to the parser."""
    parser = commands.add_parser(
        "risk",
        help="give the VaR, ES, greeks and stress tests of a book of stocks and options",
        description="Revalue every position on simulated paths, and print the book's risk in "
        "money. Without POSITIONS, a made-up book is valued on the sample prices.",
        epilog="The exit code is 0 if the risk was given, 2 if the input was refused, and "
        f"{console.STRICT_EXIT} if --strict stopped it.",
    )
    add = parser.add_argument
    add("positions", nargs="?", metavar="POSITIONS", help="a broker's export, or ticker, quantity")
    add("--model", metavar="MODEL", help="a file that fit.save wrote, or a run's folder")
    add("--out", metavar="DIR", help="write risk.html, risk.xlsx and the tables as CSV here")
    add("--level", type=float, default=0.99, help="confidence level of the VaR (default: 0.99)")
    add("--horizon", type=int, default=1, metavar="DAYS", help="trading days (default: 1)")
    add("--paths", type=int, default=50_000, metavar="N", help="simulated paths (default: 50000)")
    add("--seed", type=int, default=0, metavar="N", help="of the random numbers (default: 0)")
    add("--dividends", metavar="FILE", help="cash dividends: ticker, ex-date and amount")
    add("--dividend-yields", type=_yields, metavar="A=Y,...", help="annual, such as SPX=0.015")
    add("--skip-unvalued", action="store_true", help="go on without what cannot be valued")
    add("--converted", action="store_true", help="all prices are in the book's base currency")
    console.add_strict_flag(parser)
    add = parser.add_argument_group("fitting a model, instead of --model").add_argument
    add("--prices", nargs="+", metavar="FILE", help="daily closes of the index and the stocks")
    add("--index", metavar="TICKER", help="the market index among the prices")
    add("--start", metavar="DATE", help="the first day to fit")
    add("--end", metavar="DATE", help="the last day to fit, at whose close the book is valued")
    add("--earnings", metavar="FILE", help="earnings dates, past and coming")
    add("--rate", type=float, help="the annual risk-free rate (default: 0.03)")
    add("--days-per-year", type=float, metavar="N", help="trading days a year (default: 252)")
    add_reading_flags(parser)
    parser.set_defaults(action=risk)


def _require_one_model(arguments: argparse.Namespace) -> None:
    if arguments.model:
        for name in ("prices", *_OF_A_FIT):
            if getattr(arguments, name) is not None:
                raise InputError(
                    f"--{name.replace('_', '-')} is for a new fit, so it cannot go with --model. "
                    "`mhngarch update` adds prices or earnings dates to a model."
                )
    elif arguments.positions and not arguments.prices:
        raise InputError("Give a saved model with --model, or prices to fit with --prices.")
    elif arguments.prices and not arguments.positions:
        raise InputError("Give the file of positions, before --prices.")


def _require_free_folder(arguments: argparse.Namespace, names: list[str]) -> None:
    folder = Path(arguments.out).expanduser()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder with --out.")
    read = [arguments.positions, arguments.model, arguments.dividends, arguments.earnings]
    written = [folder / name for name in names]
    require_inputs_kept(written, [*read, *(arguments.prices or ())], "Write to another folder.")


def _fitted(arguments: argparse.Namespace, holdings: Holdings) -> Fit:
    """The recommended model of the index and the book's own tickers."""
    from mhngarch.api.estimator import fit
    from mhngarch.api.prices import earnings_table, sample_prices
    from mhngarch.data.from_config import read_options
    from mhngarch.data.price_files import read_price_files
    from mhngarch.data.tickers import spellings_of

    given = {name: own for name in _OF_A_FIT if (own := getattr(arguments, name)) is not None}
    options = read_options(vars(arguments))
    if arguments.prices:
        table = read_price_files(arguments.prices, options)
        prices: pd.DataFrame = table.prices
    else:
        prices = sample_prices()
        given.setdefault("index", prices.columns[0])
    if "index" not in given and len(prices.columns) > 1:
        raise InputError("Name the market index among the prices with --index.")
    if index := spellings_of(given.get("index", ""), prices.columns):
        held = holdings.table.query("kind not in ('cash', 'other')")["ticker"].unique()
        found = (spelling for name in held for spelling in spellings_of(name, prices.columns))
        prices = prices[list(dict.fromkeys([*index, *found]))]
    if arguments.prices:
        warn((note for note in table.notes if note.ticker in ("", *prices)), DataWarning)
    if arguments.earnings:
        given["earnings"] = earnings_table(arguments.earnings, options)
    try:
        return fit(prices, **given)
    except FitError as error:
        raise InputError(str(error)) from None


def _risk(arguments: argparse.Namespace) -> BookRisk:
    from mhngarch.api.book_methods import sample_holdings
    from mhngarch.cli.update import opened_fit
    from mhngarch.data.dividends import read_dividends
    from mhngarch.data.from_config import read_options
    from mhngarch.positions.read import read_holdings

    options = read_options(vars(arguments))
    holdings = (
        read_holdings(arguments.positions, converted=arguments.converted, options=options)
        if arguments.positions
        else sample_holdings()
    )
    dividends = read_dividends(arguments.dividends, options) if arguments.dividends else None
    model = arguments.model and Path(arguments.model).expanduser()
    fit = opened_fit(model) if model else _fitted(arguments, holdings)
    names = ("level", "horizon", "paths", "seed", "dividend_yields", "skip_unvalued")
    terms = {name: getattr(arguments, name) for name in names}
    return cast("BookRisk", fit.risk(book=holdings, dividends=dividends, **terms))


def risk(arguments: argparse.Namespace) -> int:
    """Run the command, and return its exit code."""
    _require_one_model(arguments)
    from mhngarch.api.book_files import FILES, PAGE
    from mhngarch.report.positions import book_heading, position_findings

    if arguments.out:
        _require_free_folder(arguments, FILES)
    with console.collected_warnings() as caught:
        try:
            result = _risk(arguments)
        except InputError:
            # One of them may say why a ticker has no fit.
            console.report_warnings(caught)
            raise
        tables = result.tables
    if not console.report_warnings(caught, arguments.strict):
        return console.STRICT_EXIT
    if arguments.out:
        result.save(folder := Path(arguments.out).expanduser())
        page = terminal_text(str(folder / PAGE))
        print(f"Wrote {page}, and beside it the workbook and the tables.", file=sys.stderr)
    heading = f"{book_heading(tables['risk_summary'].iloc[0])}."
    caveats = tables["risk_notes"].query("kind == 'no_earnings'")["message"]
    console.show([heading, *position_findings(tables), *caveats])
    return 0
