"""`mhngarch calibrate`: fit the pricing measure to option quotes."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from mhngarch.calibration.names import METHODS, TABLES, chain_pages
from mhngarch.cli.prices import add_rate_flag, add_reading_flags
from mhngarch.errors import InputError, file_errors
from mhngarch.output.files import require_inputs_kept
from mhngarch.output.notes import Note, listing
from mhngarch.quotes.paths import quote_files

if TYPE_CHECKING:
    from mhngarch.calibration.chains import Calibrations
    from mhngarch.calibration.returns_model import ReturnsSource

_SAVED, _ELSEWHERE = "fits/calibration.json", "Choose another folder with --out."


def add_command(commands: argparse._SubParsersAction) -> None:
    """Add the command and its flags to the parser."""
    parser = commands.add_parser(
        "calibrate",
        help="calibrate the model to option quotes",
        description="Calibrate to each chain of option quotes, print the errors by method, and "
        "write the tables, pictures of the smiles and the calibration itself.",
        epilog="The exit code is 0 if any chain was calibrated and 2 if all were refused.",
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a file of option quotes, or a folder of them")
    add("--out", metavar="DIR", help="default: results/calibration, or results/carried")
    add("--quote-date", "--date", metavar="DATE", help="YYYY-MM-DD, if the files do not give it")
    add("--quote-ticker", "--ticker", metavar="NAME", help="the underlying, likewise")
    add("--quote-columns", "--columns", metavar="strike=K,...", help="headers that are not known")
    add("--exchange", metavar="CODE", help="the calendar (default: the underlying's, or XNYS)")
    add_rate_flag(parser, "put-call parity's, or else 0.03")
    add("--days-per-year", type=float, metavar="DAYS", help="default: 252, or 365 on 24/7")
    add("--methods", metavar="A,B", help=f"some of {','.join(METHODS)} (default: all)")
    add("--earnings", metavar="FILE", help="earnings dates: ticker, date and, if known, timing")
    add("--dividends", nargs="+", metavar="FILE", help="cash dividends: ticker, ex-date, amount")
    add("--carry", metavar="JSON", help="keep this calibration, and fit only today's variance")
    add = parser.add_argument_group("prices", "For the methods returns and premium.").add_argument
    add("--prices", nargs="+", metavar="FILE", help="daily closes, up to the quote date at least")
    add("--index", metavar="TICKER", help="the market index, if the prices have several tickers")
    add("--variance", choices=["hn", "ngarch"], help="the model of the prices (default: hn)")
    add("--no-robust", action="store_const", const=True, help="plain maximum likelihood for ngarch")
    add("--start", metavar="DATE", help="the first day of the prices to use")
    add_reading_flags(parser)
    parser.set_defaults(action=calibrate)


def _folder(arguments: argparse.Namespace) -> Path:
    out = Path(arguments.out or f"results/{'carried' if arguments.carry else 'calibration'}")
    written = [out / name for name in (_SAVED, *(f"tables/{table}.csv" for table in TABLES))]
    read = [*quote_files(arguments.files), *(arguments.dividends or ()), *(arguments.prices or ())]
    require_inputs_kept(written, [*read, arguments.carry, arguments.earnings], _ELSEWHERE)
    return out


def _returns_source(
    arguments: argparse.Namespace, quoted: list[str], year: float
) -> tuple[ReturnsSource, list[Note]]:
    from mhngarch.calibration.returns_model import ReturnsSource
    from mhngarch.data.from_config import read_options
    from mhngarch.data.price_files import read_price_files
    from mhngarch.data.universe import select_universe
    from mhngarch.model.specification import Specification
    from mhngarch.quotes.symbols import priced_as

    table = read_price_files(arguments.prices, read_options(vars(arguments)))
    names = list(table.prices.columns)
    if not arguments.index and len(names) > 1:
        raise InputError(f"Name the market index with --index. The tickers are {listing(names)}.")
    index = arguments.index or names[0]
    wanted = [name for ticker in quoted if (name := priced_as(ticker, names))] or [index]
    universe = select_universe(table, index, wanted, (), arguments.start, None, year)
    specification = Specification.for_variance(arguments.variance or "hn", not arguments.no_robust)
    return ReturnsSource(universe.prices, specification=specification), list(universe.notes)


def _calibrated(arguments: argparse.Namespace) -> Calibrations:
    from mhngarch.api.arguments import choice, day
    from mhngarch.api.prices import daily_rate
    from mhngarch.calibration.chains import calibrate_chains, carry_chains
    from mhngarch.data.dividends import read_dividends
    from mhngarch.data.earnings.calendar_file import read_earnings
    from mhngarch.data.exchange import require_exchange
    from mhngarch.data.from_config import read_options
    from mhngarch.data.rates import read_rates
    from mhngarch.quotes.read import read_quote_table
    from mhngarch.quotes.sample import Conventions
    from mhngarch.stored.calibrations import read_calibrations

    flags = {name: value for name, value in vars(arguments).items() if value is not None}
    given = {name: flags[name] for name in ("rate", "days_per_year", "exchange") if name in flags}
    if arguments.carry and (others := [*given, *flags.keys() & {"prices", "methods", "earnings"}]):
        flag = others[0].replace("_", "-")
        raise InputError(f"--carry keeps the saved calibration's settings. Leave out --{flag}.")
    about_prices = flags.keys() & {"index", "start", "variance", "no_robust"}
    if not arguments.prices and about_prices:
        flag = min(about_prices).replace("_", "-")
        raise InputError(f"--{flag} is about the prices. Add --prices, or leave it out.")
    earlier = read_calibrations(arguments.carry) if arguments.carry else None
    rates = read_rates(given.pop("rate"))[0] if isinstance(arguments.rate, Path) else None
    conventions = earlier.conventions if earlier else Conventions(**given)
    daily_rate(conventions.rate, conventions.days_per_year)
    names = arguments.methods.split(",") if arguments.methods else METHODS
    methods = [choice("--methods", name.strip(), METHODS) for name in names]
    date = day("--quote-date", arguments.quote_date) if arguments.quote_date else None
    exchange, options = conventions.exchange, read_options(flags)
    quotes = read_quote_table(
        arguments.files, date, arguments.quote_ticker, exchange, options, arguments.quote_columns
    )
    require_exchange(exchange, quotes.table["date"].max())
    history, earnings, notes = None, None, quotes.notes
    if arguments.earnings:
        calendar = read_earnings(arguments.earnings, options)
        earnings, notes = calendar.table, [*notes, *calendar.notes]
    dividends = None
    if arguments.dividends:
        dividends = read_dividends([*map(Path, arguments.dividends)], options)
        notes = [*notes, *dividends.notes]
    if arguments.prices:
        quoted = list(quotes.table["ticker"].unique())
        year = conventions.of(quotes.table).days_per_year
        history, found = _returns_source(arguments, quoted, year)
        history, notes = replace(history, earnings=earnings), notes + found
    if earlier:
        result = carry_chains(earlier, quotes.table, dividends)
    else:
        result = calibrate_chains(
            quotes.table,
            conventions,
            history,
            methods,
            earnings=earnings,
            dividends=dividends,
            rates=rates,
        )
    return replace(result, notes=[*notes, *result.notes])


def _write(result: Calibrations, out: Path, name: str) -> None:
    from mhngarch.calibration.tables import calibration_tables
    from mhngarch.figures.calibration import smile_pages
    from mhngarch.figures.pages import figure_of, save_pages
    from mhngarch.figures.term_structure import term_structure
    from mhngarch.stored.calibrations import write_calibrations
    from mhngarch.stored.tables import write_table

    tables = calibration_tables(result)
    write_calibrations(out / _SAVED, result)
    for table in TABLES:
        write_table(out / "tables" / f"{table}.csv", tables[table], name)
    pages, caption = chain_pages(len(result.fits)), f"Quotes: {name}."
    stems = [f"appendix/market_smiles_{page:02d}" for page in range(1, len(pages))]
    files = [str(out / f"figures/{stem}.png") for stem in ("market_smiles", *stems)]
    save_pages(smile_pages(tables["quotes"]), pages, files, caption)
    figure = figure_of(term_structure, tables["term_structure"])
    save_pages(figure, [[]], [str(out / "figures/term_structure.png")], caption)


def calibrate(arguments: argparse.Namespace) -> int:
    """Run the command, and return its exit code."""
    from mhngarch.api.calibration import Calibration

    out, result = _folder(arguments), _calibrated(arguments)
    if not result.fits:
        raise InputError("\n".join(note.message for note in result.notes if note.warning))
    print(Calibration(result))
    dropped = sum((Counter(fit.dropped) for fit in result.fits), Counter[str]())
    print(f"Dropped: {', '.join(f'{n:,} {why}' for why, n in dropped.items()) or 'none'}.")
    with file_errors(f"Cannot write to {out}", _ELSEWHERE):
        _write(result, out, listing([Path(file).absolute().name for file in arguments.files], 3))
    print(f"Tables, pictures and calibration are in {out}.", file=sys.stderr)
    return 0
