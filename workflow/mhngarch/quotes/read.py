"""Read option quotes from files or a DataFrame into one tidy table."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from mhngarch.data.exchange import ALWAYS_OPEN, AUTO, DEFAULT_EXCHANGE
from mhngarch.data.spellings import one_spelling
from mhngarch.errors import InputError
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note, counted, listing
from mhngarch.quotes import labels
from mhngarch.quotes.clock import home_of
from mhngarch.quotes.columns import FIELDS
from mhngarch.quotes.contracts import Contracts, contracts_of
from mhngarch.quotes.paths import quote_files
from mhngarch.quotes.roots import INDIA, INDIA_ALL_EUROPEAN, known_calendar
from mhngarch.quotes.symbols import is_european
from mhngarch.quotes.underlyings import standard_contracts, tickers_of
from mhngarch.quotes.units import in_one_unit
from mhngarch.sheets.fields import Headers
from mhngarch.sheets.options import ReadOptions, setting
from mhngarch.sheets.read import Source, parse_each, read_table
from mhngarch.sheets.table import Table

COLUMNS = [
    *("ticker", "date", "expiry", "strike", "kind", "bid", "ask"),
    *("settlement", "exercise", "spot", "forward", "repeats", "nonstandard", "traded", "calendar"),
]
_TERMS = ["root", "size", "special"]
_TYPES = dict.fromkeys(["ticker", "settlement", "exercise", "calendar", *_TERMS], "str") | (
    dict.fromkeys(["date", "expiry", "traded"], "datetime64[s]")
)
MOST_CHAINS = 2_000
_CONTRACT = ["ticker", "date", "expiry", "settlement", "strike", "kind"]
_FRAME = "The DataFrame"


@dataclass(frozen=True)
class Quotes:
    """Option quotes, one row a contract with `COLUMNS`, and notes on how they were read.

    `repeats` counts the duplicates of a contract that were dropped. `nonstandard`, in a chain's
    first row, counts its dropped mini and adjusted contracts.
    """

    table: pd.DataFrame
    notes: list[Note]


def _sources(source: Sequence[PathLike] | pd.DataFrame) -> list[Source]:
    if not isinstance(source, pd.DataFrame):
        return [Source(path, str(path)) for path in quote_files(source)]
    if source.columns.nlevels > 1:  # A pivot, such as ("bid", "call").
        source = source.set_axis([" ".join(map(str, names)) for names in source], axis=1)
    return [Source(source, _FRAME)]


def _contracts(table: Table, source: Source, date: pd.Timestamp | None) -> Contracts:
    contracts = contracts_of(table)
    if "expiry" not in contracts.rows:
        contracts.rows["expiry"], found = labels.expiry_in_name(contracts, source.name, date)
        table.notes += found
    return contracts


def _label(
    contracts: Contracts, name: str, date: pd.Timestamp | None, ticker: str | None, exchange: str
) -> tuple[bool, list[Note]]:
    """Give every row its ticker, date and spot. Also says whether the file named its ticker."""
    rows, notes = contracts.rows, list(contracts.notes)
    rows["ticker"] = tickers_of(rows)
    if not rows["ticker"].notna().any():
        rows["ticker"] = labels.ticker_in_title(contracts)
    if not (named := bool(rows["ticker"].notna().any())):
        if ticker or name == _FRAME:
            rows["ticker"] = ticker or "UNDERLYING"
        else:
            rows["ticker"], inference = labels.ticker_in_name(name)
            notes += inference
    if rows["ticker"].isna().any():
        raise InputError(f"{name} names the underlying in only some rows. Fill in the others.")
    labels.terms_in_name(rows, name)
    if "calendar" not in rows and (rows["in_india"].all() or exchange.upper() == INDIA):
        homes = {own: known_calendar(own) or INDIA for own in rows["ticker"].unique()}
        rows["calendar"] = rows["ticker"].map(homes)
    if "on_coin" in rows and rows["on_coin"].all():
        rows["exercise"], rows["calendar"] = "european", ALWAYS_OPEN
    if "date" not in rows and (stamped := labels.stamped_dates(rows)) is not None:
        rows["date"] = stamped
    elif "date" not in rows:
        calendar = (home_of(rows) or DEFAULT_EXCHANGE) if exchange == AUTO else exchange
        rows["date"], inference = labels.quote_date(contracts, name, date, calendar)
        notes += inference
    if "spot" not in rows:
        rows["spot"] = labels.title_spot(contracts)
    return named, notes + in_one_unit(contracts, name)


def _selected(rows: pd.DataFrame, name: str, wanted: object, notes: list[Note]) -> pd.DataFrame:
    """Keep the rows whose column `name`, date or ticker, is `wanted`; or all, if none is."""
    chosen = rows[name] == wanted
    if not chosen.any() or chosen.all():
        return rows
    message = f"{counted(int((~chosen).sum()), 'quote')} with another {name} are left out."
    notes.append(Note("source", "", message, warning=False))
    return rows[chosen]


def _without_repeats(table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Keep the latest quote of each contract, and count the others in `repeats`.

    A chain in which most contracts have differing quotes mixes snapshots, and is refused.
    """
    rows = table.assign(repeats=table["repeats"].fillna(0).astype(int) + 1)
    table = table.assign(repeats=rows.groupby(_CONTRACT)["repeats"].transform("sum") - 1)
    versions = table[table["repeats"] > 0].drop_duplicates([*_CONTRACT, "bid", "ask"])
    differing = versions[versions.duplicated(_CONTRACT)].drop_duplicates(_CONTRACT)
    # Of a contract and its namesake from before a split, the first has traded since.
    table = table.sort_values("traded", kind="stable", na_position="first")
    table = table.drop_duplicates(_CONTRACT, keep="last")
    sizes = table.groupby(["ticker", "date"]).size()
    for (ticker, date), count in differing.groupby(["ticker", "date"]).size().items():
        fact = f"{ticker} on {date:%Y-%m-%d} has differing quotes for {counted(count, 'contract')}"
        if count > sizes[ticker, date] / 2:
            raise InputError(
                f"{fact}. Keep one snapshot of the day, or add date and ticker columns that tell "
                "the rows apart."
            )
        notes.append(Note("repeated_quotes", ticker, f"{fact}; the latest of each is kept."))
    return table.sort_values(_CONTRACT, ignore_index=True)


def _with_usual_terms(table: pd.DataFrame) -> pd.DataFrame:
    """Fill in the usual style of exercise and calendar where the files give none."""
    names = table["ticker"].unique()
    indexes = table["ticker"].map({name: is_european(name) for name in names})
    stated = (table["exercise"] == "european").groupby(table["ticker"]).all()
    homes = table["ticker"].map({name: known_calendar(name, stated[name]) for name in names})
    calendar = table["calendar"].fillna(homes.astype("str"))
    european = indexes | ((calendar == INDIA) & (table["expiry"] >= INDIA_ALL_EUROPEAN))
    exercise = table["exercise"].fillna(european.map({True: "european", False: "american"}))
    return table.assign(exercise=exercise, calendar=calendar)


def read_quote_table(
    source: Sequence[PathLike] | pd.DataFrame,
    date: pd.Timestamp | None = None,
    ticker: str | None = None,
    exchange: str = AUTO,
    options: ReadOptions | None = None,
    columns: Headers = None,
) -> Quotes:
    """Read files or a DataFrame of quotes into one row a contract.

    `date` and `ticker` serve files that give none, and choose from files that give several.
    If the files all name one underlying, `ticker` renames it. `columns` has headers by meaning.
    """
    files, notes = [], []
    # One by one, so that a file without quotes is refused and not skipped.
    for reading in read_table(_sources(source), FIELDS, columns, options):
        sheets, found = parse_each([reading], partial(_contracts, date=date))
        files += [(reading.source.name, contracts) for contracts in sheets]
        notes += found
    if not files:
        raise InputError("Give at least one file of option quotes.")
    frames, all_named = list[pd.DataFrame](), True
    for name, contracts in files:
        named, found = _label(contracts, name, date, ticker, exchange)
        all_named, notes = all_named and named, notes + found
        rows = _selected(contracts.rows, "date", date, notes).reindex(columns=[*COLUMNS, *_TERMS])
        frames.append(rows.astype(_TYPES).assign(file=len(frames)))
    table = pd.concat(frames, ignore_index=True)
    # A spreadsheet turns an expiry in '30 into one in 1930.
    century_early = table["expiry"].dt.year < table["date"].dt.year - 50
    table.loc[century_early, "expiry"] += pd.DateOffset(years=100)
    table = standard_contracts(table.assign(ticker=one_spelling(table["ticker"])), notes)
    if ticker:
        by_file = table.groupby("file")
        table = pd.concat(_selected(own, "ticker", ticker, notes) for _, own in by_file)
    table = _with_usual_terms(table[COLUMNS].assign(ticker=one_spelling(table["ticker"])))
    if ticker and all_named and table["ticker"].nunique() == 1:
        table["ticker"] = ticker
    _require_used(table, date, ticker)
    table = _without_repeats(table, notes)
    table["nonstandard"] = table["nonstandard"].mask(table.duplicated(["ticker", "date"]), 0)
    if (chains := len(table[["ticker", "date"]].drop_duplicates())) > MOST_CHAINS:
        raise InputError(
            f"{chains:,} chains (tickers times dates) are beyond the size limit of "
            f"{MOST_CHAINS:,}. Keep fewer, or choose with {setting('quote_date')}."
        )
    return Quotes(table, notes)


def _require_used(table: pd.DataFrame, date: pd.Timestamp | None, ticker: str | None) -> None:
    """Refuse a `date` or a `ticker` from the user that matches no quote."""
    if date is not None and not (table["date"] == date).any():
        dates = np.datetime_as_string(np.unique(table["date"]), "D").tolist()
        raise InputError(
            f"The date {date:%Y-%m-%d} was given, but the quotes are of {listing(dates)}. "
            "Correct it, or leave it out."
        )
    if ticker and not (table["ticker"] == ticker).any():
        raise InputError(
            f"The ticker {ticker!r} was given, but the quotes are on "
            f"{listing(sorted(set(table['ticker'])))}. Choose one of them, or leave it out."
        )
