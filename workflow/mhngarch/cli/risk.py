"""`mhngarch risk`: from a file of positions to the risk of the whole book."""

from __future__ import annotations

import argparse
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from mhngarch.cli import console
from mhngarch.cli.prices import add_model_flags, add_rate_flag, add_reading_flags
from mhngarch.errors import DataWarning, FitError, InputError
from mhngarch.output.files import require_inputs_kept
from mhngarch.output.notes import warn
from mhngarch.output.text import terminal_text

if TYPE_CHECKING:
    import pandas as pd

    from mhngarch.api.book_results import BookRisk
    from mhngarch.api.fit import Fit

LIMIT_EXIT = 4
_OF_A_FIT = ("index", "start", "end", "earnings", "rate", "days_per_year")
_OF_THE_RISK = (
    *("level", "horizon", "paths", "seed", "dividend_yields", "skip_unvalued"),
    *("nav", "currency", "vol_time", "trade"),
)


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
        epilog="The exit code is 0 if the risk was given, 2 if the input was refused, "
        f"{console.STRICT_EXIT} if --strict stopped it, and {LIMIT_EXIT} if everything was written "
        "and a limit is breached.",
    )
    add = parser.add_argument
    add("positions", nargs="?", metavar="POSITIONS", help="a broker's export, or ticker, quantity")
    add("--model", metavar="MODEL", help="a file that fit.save wrote, or a run's folder")
    add("--out", metavar="DIR", help="write risk.html, risk.xlsx and the tables as CSV here")
    add("--previous", metavar="DIR", help="the last report, for its gain, the change and history")
    add("--config", metavar="FILE", help="the desk's YAML file: nav, limits, scenarios, currency")
    add("--trade", metavar="FILE", help="trades to try: the change in the risk and the limits")
    add("--nav", type=float, metavar="MONEY", help="the net asset value, in place of the file's")
    add("--currency", metavar="CODE", help="of the figures, such as USD (default: the book's)")
    add("--level", type=float, default=0.99, help="confidence level of the VaR (default: 0.99)")
    add("--horizon", type=int, default=1, metavar="DAYS", help="trading days (default: 1)")
    add("--paths", type=int, default=50_000, metavar="N", help="simulated paths (default: 50000)")
    add("--seed", type=int, default=0, metavar="N", help="of the random numbers (default: 0)")
    add("--dividends", metavar="FILE", help="cash dividends: ticker, ex-date and amount")
    add("--dividend-yields", type=_yields, metavar="A=Y,...", help="annual, such as SPX=0.015")
    add("--skip-unvalued", action="store_true", help="go on without what cannot be valued")
    add("--converted", action="store_true", help="all prices are in the book's base currency")
    add(
        "--vol-time",
        choices=("trading", "calendar"),
        help="the clock of the file's implied volatilities; a broker's is the calendar",
    )
    add(
        "--columns",
        nargs="+",
        action="extend",
        default=[],
        metavar="FIELD=HEADER",
        help="say which column is which, as in quantity=Holding side=B/S ignore=Status",
    )
    console.add_strict_flag(parser, "doubtful input, or for a day that --previous already covers")
    add_model_flags(parser)
    fitting = parser.add_argument_group("fitting a model, instead of --model")
    add = fitting.add_argument
    add_rate_flag(fitting, "0.03")
    add("--prices", nargs="+", metavar="FILE", help="daily closes of the index and the stocks")
    add("--index", metavar="TICKER", help="the market index among the prices")
    add("--start", metavar="DATE", help="the first day to fit")
    add("--end", metavar="DATE", help="the last day to fit, at whose close the book is valued")
    add("--earnings", metavar="FILE", help="earnings dates, past and coming")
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
    read += [arguments.config, arguments.trade]
    written = [folder / name for name in names]
    require_inputs_kept(written, [*read, *(arguments.prices or ())], "Write to another folder.")


def _wanted_tickers(terms: dict[str, Any]) -> list[str]:
    """What the arguments of `risk` name: holdings, today's or not, and moved or limited assets."""
    tables = [terms[name].table for name in ("book", "trade") if name in terms]
    tables += [night.holdings for night in terms["previous"].nights]
    names = [t for own in tables for t in own["ticker"][~own["kind"].isin(["cash", "other"])]]
    for scenario in terms.get("scenarios", {}).values():
        names += [*scenario.get("shocks", ()), *scenario.get("vol_shocks", ())]
    return list(dict.fromkeys([*names, *terms.get("limits", {}).get("underlyings", ())]))


def _fitted(arguments: argparse.Namespace, terms: dict[str, Any]) -> Fit:
    """The recommended model of the index, and of the series that the arguments of `risk` need."""
    from mhngarch.api.estimator import fit
    from mhngarch.api.prices import earnings_table, sample_prices
    from mhngarch.book.currencies import rates_among
    from mhngarch.data.from_config import read_options
    from mhngarch.data.price_files import read_price_files
    from mhngarch.data.tickers import spellings_of

    names = (*_OF_A_FIT, "variance", "shocks")
    given = {name: own for name in names if (own := getattr(arguments, name)) is not None}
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
        found = [t for name in _wanted_tickers(terms) for t in spellings_of(name, prices.columns)]
        found += rates_among(prices.columns)
        prices = prices[list(dict.fromkeys([*index, *found]))]
    if arguments.prices:
        warn((note for note in table.notes if note.ticker in ("", *prices)), DataWarning)
    if arguments.earnings:
        given["earnings"] = earnings_table(arguments.earnings, options)
    try:
        return fit(prices, **given)
    except FitError as error:
        raise InputError(str(error)) from None


def _terms(arguments: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `risk` and the `title`, with their files read. A flag overrides --config."""
    from mhngarch.api.book_methods import sample_holdings
    from mhngarch.book.nights import NO_RECORD
    from mhngarch.cli.desk_file import read_desk_file
    from mhngarch.data.dividends import read_dividends
    from mhngarch.data.from_config import read_options
    from mhngarch.positions.read import read_holdings
    from mhngarch.stored.nights import read_record

    options, config, previous = read_options(vars(arguments)), arguments.config, arguments.previous
    terms = read_desk_file(Path(config).expanduser(), options) if config else {}
    terms |= {name: own for name in _OF_THE_RISK if (own := getattr(arguments, name)) is not None}
    read = partial(read_holdings, converted=arguments.converted, options=options)
    if arguments.positions:
        terms["book"] = read(arguments.positions, columns=",".join(arguments.columns) or None)
    else:
        terms["book"] = sample_holdings()
    if "trade" in terms:
        terms["trade"] = read(terms["trade"], trades=True)
    if arguments.dividends:
        terms["dividends"] = read_dividends(arguments.dividends, options)
    record = NO_RECORD if previous is None else read_record(Path(previous).expanduser())
    return terms | {"previous": record}


def _risk(arguments: argparse.Namespace) -> tuple[BookRisk, str]:
    """The book's risk, and the title of its page."""
    from mhngarch.cli.update import opened_fit

    terms = _terms(arguments)
    title, model = terms.pop("title", ""), arguments.model and Path(arguments.model).expanduser()
    fit = (
        opened_fit(model, arguments.variance, arguments.shocks)
        if model
        else _fitted(arguments, terms)
    )
    return cast("BookRisk", fit.risk(**terms)), title


def risk(arguments: argparse.Namespace) -> int:
    """Run the command, and return its exit code."""
    _require_one_model(arguments)
    from mhngarch.api.book_files import FILES, PAGE
    from mhngarch.report.desk import report_lines

    if arguments.out:
        _require_free_folder(arguments, FILES)
    with console.collected_warnings() as caught:
        try:
            result, title = _risk(arguments)
        except InputError:
            # One of them may say why a ticker has no fit.
            console.report_warnings(caught)
            raise
        tables = result.tables
    if not console.report_warnings(caught, arguments.strict):
        return console.STRICT_EXIT
    if arguments.out:
        result.save(folder := Path(arguments.out).expanduser(), title)
        page = terminal_text(str(folder / PAGE))
        print(f"Wrote {page}, and beside it the workbook and the tables.", file=sys.stderr)
    console.show(report_lines(tables, title))
    return LIMIT_EXIT if result.limits["breached"].any() else 0
