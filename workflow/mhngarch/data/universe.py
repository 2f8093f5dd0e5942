"""Choose the index, the stocks and the window, and check them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime

import numpy as np
import pandas as pd

from mhngarch.arrays import STALE_DAYS, TRADING_DAYS
from mhngarch.data import checks, relations, repeats
from mhngarch.data.checks import FEWEST_RETURNS, Series
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.earnings.calendar_file import Calendar
from mhngarch.data.earnings.schedule import rows_by_ticker, schedule
from mhngarch.data.price_table import PriceTable
from mhngarch.data.repeated_index import repeated_index_notes
from mhngarch.data.split_signs import RECENT_DAYS
from mhngarch.data.tickers import nearest_ticker_hint, spelling_key, spellings_of
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted, listing


@dataclass(frozen=True)
class Universe:
    """Checked prices on the index's dates, the index first; NaN where a series has none.

    `available` lists every ticker in the source, chosen or not. `raw` is `prices` before runs of
    stale prices were blanked. `announcements` has each stock's earnings days. `foreseen` has those
    days without hindsight, for a backtest: a missing timing is inferred only from earlier prices.
    """

    prices: pd.DataFrame
    index: str
    available: tuple[str, ...]
    notes: tuple[Note, ...]
    raw: pd.DataFrame = None
    announcements: dict[str, Announcements] = field(default_factory=dict)
    foreseen: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.raw is None:
            object.__setattr__(self, "raw", self.prices)

    def with_calendar(self, calendar: Calendar | None) -> "Universe":
        """The same prices, with each stock's earnings days and the calendar's warnings."""
        if calendar is None:
            return self
        # A stock that has prices but was not chosen is no mistake in the calendar.
        unchosen = set(map(spelling_key, self.available)) - set(map(spelling_key, self.prices))
        wanted = ~calendar.table["ticker"].map(spelling_key).isin(unchosen)
        announcements, notes = schedule(calendar.table[wanted], self.prices)
        notes = [*self.notes, *calendar.notes, *notes]
        at_the_time, _ = schedule(calendar.table, self.raw, known_until=self.raw.index[0])
        foreseen = {ticker: own.past for ticker, own in at_the_time.items()}
        return replace(self, notes=tuple(notes), announcements=announcements, foreseen=foreseen)


def select_universe(
    table: PriceTable,
    index: str,
    tickers: Sequence[str] | None = None,
    exclude: Iterable[str] = (),
    start: str | None = None,
    end: str | None = None,
    days_per_year: float = TRADING_DAYS,
    earnings: pd.DataFrame | None = None,
) -> Universe:
    """Align `tickers` (default: all) on the index's dates from `start` to `end`, inclusive.

    Only the chosen series and window are checked. Raises InputError if they cannot be modelled.
    `earnings` is a calendar's table: a large move on one of its dates is not taken for a split.
    """
    columns, notes = _choose_columns(table, index, tickers or (), list(exclude))
    window = _window(table, start, end)
    dates = window.index.to_numpy().astype("datetime64[D]")
    closes = dict(
        zip(columns, window[list(columns.values())].to_numpy(float).T.copy(), strict=True)
    )

    def series(name: str) -> Series:
        return Series(name, table.sources.get(columns[name], "the prices"), dates, closes[name])

    whole_index = series(index)
    trading, market, found = _trading_days(whole_index)
    notes += found
    stocks, off_calendar = [], {}
    for whole in map(series, list(columns)[1:]):
        stock = replace(whole, dates=market.dates, prices=whole.prices[trading])
        checks.require_prices(stock)
        checks.require_daily(whole, is_index=False)
        if stock.return_count >= FEWEST_RETURNS:
            checks.require_variation(stock)
            checks.require_distinct(stock, market)
            stock, found = repeats.without_constant_runs(stock)
            notes += found
        if stock.return_count < FEWEST_RETURNS:
            notes.append(_too_short(stock, asked_for=bool(tickers)))
            continue
        stocks.append(stock)
        if (unused := ~np.isnan(whole.prices) & np.isnan(whole_index.prices)).any():
            off_calendar[stock.ticker] = unused
    if not stocks and len(columns) > 1:
        reasons = [note.message for note in notes if note.kind in ("too_short", "excluded")]
        raise InputError(
            " ".join([f"No stock is left beside the index {market.label}.", *reasons[:3]])
        )
    market, stocks, found = _common_window(market, stocks)
    notes += found + checks.calendar_notes(market, days_per_year)
    notes += checks.year_notes(market, days_per_year) + checks.split_notes(market)
    notes += relations.lone_index_notes(market, stocks) + repeated_index_notes(market, stocks)
    announced = {} if earnings is None else rows_by_ticker(earnings, [s.ticker for s in stocks])
    for stock in stocks:
        notes += checks.coverage_notes(stock)
        recent = len(market.dates) - RECENT_DAYS
        notes += checks.split_notes(stock, announced.get(stock.ticker), market, recent)
        notes += repeats.zero_return_notes(stock) + relations.resemblance_notes(stock, market)
        notes += relations.time_zone_notes(stock, market)
    notes += _off_calendar_notes(off_calendar, dates, index)

    names = {column: name for name, column in columns.items()}
    inherited = [
        replace(note, ticker=names.get(note.ticker, ""))
        for note in table.notes
        if not note.ticker or note.ticker in names
    ]
    kept = {own.ticker: own.prices for own in [market, *stocks]}
    prices = pd.DataFrame(kept, index=window.index[trading][: len(market.dates)].rename("date"))
    given = np.transpose([closes[name] for name in kept])[trading][: len(prices)]
    raw = pd.DataFrame(given, prices.index, prices.columns)
    return Universe(prices, index, tuple(table.prices.columns), (*inherited, *notes), raw)


def check_alone(prices: pd.Series, source: str) -> tuple[np.ndarray, list[Note]]:
    """Check one series, oldest first, without an index. Return its prices and warnings.

    Runs of stale prices are blanked, as for a stock. A short history gives only a warning.
    """
    dates = prices.index.to_numpy().astype("datetime64[D]")
    series = Series(str(prices.name), source, dates, prices.to_numpy(float))
    checks.require_prices(series)
    checks.require_daily(series, is_index=False)
    if not series.return_count:
        raise InputError(f"{_shortfall(series)}. Supply a longer history.")
    checks.require_variation(series)
    series, notes = repeats.without_constant_runs(series)
    if series.return_count < FEWEST_RETURNS:
        message = f"{_shortfall(series)} to be trusted."
        return series.prices, [*notes, Note("too_short", series.ticker, message)]
    return series.prices, notes + checks.split_notes(series) + repeats.zero_return_notes(series)


def parse_window(start: str | None, end: str | None) -> tuple[date | None, date | None]:
    """`start` and `end` as dates, or None where not given. Refuses a reversed window."""
    first, last = _parse_day("start", start), _parse_day("end", end)
    if first and last and first > last:
        raise InputError(f"`start` ({first}) is after `end` ({last}). Swap them.")
    return first, last


def _parse_day(key: str, value: str | date | None) -> date | None:
    """The day as it is written, without its time of day or time zone."""
    try:
        return None if str(value) in ("", "None") else datetime.fromisoformat(str(value)).date()
    except ValueError:
        raise InputError(f"`{key}` is {value!r}, which is not a date like 2020-11-23.") from None


def _window(table: PriceTable, start: str | None, end: str | None) -> pd.DataFrame:
    """The table's rows from `start` to `end`, oldest first. Refuses repeated dates, or no rows."""
    first, last = parse_window(start, end)
    if not isinstance(table.prices.index, pd.DatetimeIndex) or table.prices.empty:
        raise InputError("The prices need one row for each date, with the dates as their index.")
    prices = table.prices.set_axis(table.prices.index.tz_localize(None).normalize()).sort_index()
    if prices.index.has_duplicates:
        raise InputError(
            f"{_origin(table)}: {prices.index[prices.index.duplicated()][0]:%Y-%m-%d} has several "
            "rows. Supply one closing price a day, not intraday data."
        )
    window = prices.loc[
        pd.Timestamp(first) if first else None : pd.Timestamp(last) if last else None
    ]
    if window.empty:
        raise InputError(
            f"There are no prices from {first or 'the start'} to {last or 'the end'}: those in "
            f"{_origin(table)} run from {prices.index[0]:%Y-%m-%d} to {prices.index[-1]:%Y-%m-%d}. "
            "Change `start` and `end`."
        )
    return window


def _origin(table: PriceTable) -> str:
    """The files that the prices came from, for a message."""
    return listing(list(dict.fromkeys(table.sources.values())), 3) or "the prices"


def _choose_columns(
    table: PriceTable, index: str, tickers: Sequence[str], exclude: Sequence[str]
) -> tuple[dict[str, str], list[Note]]:
    """The table's column for each name in the run, the index first."""
    available = list(table.prices.columns)
    names = {_find_column(table, index, "The index"): index}
    index_column = next(iter(names))
    notes = []
    dropped: set[str] = set()
    for name in dict.fromkeys(exclude):
        matches = spellings_of(name, available) + spellings_of(name, tickers)
        if index_column in matches:
            raise InputError(f"`exclude` lists {name}, which is the index. Remove it from there.")
        dropped.update(matches)
        message = f"{name} is left out of this run, because `exclude` lists it."
        if not matches:
            hint = nearest_ticker_hint(name, available)
            message = f"`exclude` lists {name}, which is not among the prices. {hint}"
        notes.append(Note("excluded", name, message, warning=True))
    for name in tickers or available:
        if name in dropped or name == index:
            continue
        column = _find_column(table, name, "The ticker") if tickers else name
        if column not in dropped and names.setdefault(column, name) != name and tickers:
            message = f"{name} and {names[column]} are one series, which is used once."
            notes.append(Note("spelling", names[column], message, warning=False))
    for column, name in names.items():
        if column != name:
            message = f"{name} is taken from the series {column}, another spelling of it."
            notes.append(Note("spelling", name, message, warning=False))
    return {name: column for column, name in names.items()}, notes


def _find_column(table: PriceTable, name: str, role: str) -> str:
    """The one column that `name` means, in any spelling. `role` begins a refusal."""
    available = table.prices.columns
    if name in available:
        return name
    matches = spellings_of(name, available)
    if len(matches) > 1:
        raise InputError(
            f"{role} {name} could be {' or '.join(matches)} in {_origin(table)}. "
            "Use one of those names."
        )
    if not matches:
        hint = nearest_ticker_hint(name, available)
        raise InputError(f"{role} {name} is not in {_origin(table)}. {hint}")
    return matches[0]


def _trading_days(index: Series) -> tuple[np.ndarray, Series, list[Note]]:
    """A mask of the dates that are trading days, the checked index on them, and notes.

    A constant run inside the index leaves a gap, so that the move across it is no day's return.
    """
    checks.require_prices(index)
    checks.require_daily(index, is_index=True)
    filled, notes = repeats.filled_weekends(index)
    trading = ~np.isnan(index.prices) & ~filled
    market = index.on(trading)
    _require_enough(market)
    checks.require_variation(market)
    market, found = repeats.without_constant_runs(market)
    _require_enough(market)
    days = slice(market.priced[0], market.priced[-1] + 1)
    trading &= np.isin(index.dates, market.dates[days])
    return trading, market.on(days), notes + found


def _common_window(market: Series, stocks: list[Series]) -> tuple[Series, list[Series], list[Note]]:
    """Cut the window at the last stock price if the index runs on well beyond it.

    Otherwise every stock would count as halted on the last day, and none could be held.
    """
    last = max((stock.priced[-1] for stock in stocks), default=len(market.dates))
    if len(market.dates) - 1 - last < STALE_DAYS:
        return market, stocks, []
    message = (
        f"The index {market.ticker} runs to {market.dates[-1]}, but no stock has a price after "
        f"{market.dates[last]}. The common window is used, which ends there; set `end` (--end) to "
        "that date, or supply the stocks' later prices."
    )
    market, *stocks = (series.on(slice(last + 1)) for series in [market, *stocks])
    _require_enough(market)
    return market, stocks, [Note("common_window", "", message)]


def _require_enough(market: Series) -> None:
    if market.return_count < FEWEST_RETURNS:
        raise InputError(
            f"The index {_shortfall(market)}. Supply a longer history, or widen `start` and `end`."
        )


def _shortfall(series: Series) -> str:
    return (
        f"{series.label} has {counted(series.return_count, 'daily return')} {series.span}, "
        f"and a fit needs {FEWEST_RETURNS}"
    )


def _too_short(stock: Series, asked_for: bool) -> Note:
    """A warning that a short history is left out. If the user named the stock, refuse it."""
    if asked_for:
        raise InputError(
            f"{_shortfall(stock)}. Supply a longer history, widen `start` and `end`, "
            "or leave it out with `exclude`."
        )
    return Note("too_short", stock.ticker, f"{_shortfall(stock)}. It is left out.", warning=True)


def _off_calendar_notes(unused: dict[str, np.ndarray], dates: np.ndarray, index: str) -> list[Note]:
    """Warn of stock prices that are unused because the index has none that day."""
    if not unused:
        return []
    days = dates[np.logical_or.reduce(list(unused.values()))]
    message = (
        f"The index {index} has no price on {counted(len(days), 'date')} "
        f"({listing(list(days), 3)}), so the prices of {listing(list(unused))} there are not used."
    )
    return [Note("off_calendar", next(iter(unused)) if len(unused) == 1 else "", message)]
