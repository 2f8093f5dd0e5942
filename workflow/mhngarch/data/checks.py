"""Check one price series: refuse what cannot be modelled, and warn of what looks wrong."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mhngarch.arrays import TRADING_DAYS, variance_of
from mhngarch.data.split_signs import large_moves, moves, suspected_splits
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted, listing

FEWEST_RETURNS = 250
_LONG_WEEKEND_DAYS = 4
_LONG_CLOSURE_DAYS = 12
_MORE_THAN_WEEKDAYS = 270
# A pegged price strays less than this from its median on most days, and a gross return more.
_PEG = 0.0015
_UNIT_TOLERANCE = 0.3


@dataclass(frozen=True)
class Series:
    """One ticker's prices on `dates` (datetime64[D]), NaN where missing."""

    ticker: str
    source: str
    dates: np.ndarray
    prices: np.ndarray

    def on(self, days: np.ndarray | slice) -> "Series":
        """The series on some of its days, chosen by a mask, positions or a slice."""
        return replace(self, dates=self.dates[days], prices=self.prices[days])

    @property
    def label(self) -> str:
        """The ticker and its source, for a message."""
        return f"{self.ticker} in {self.source}"

    @cached_property
    def priced(self) -> np.ndarray:
        """The positions of the days that have a price."""
        return np.flatnonzero(~np.isnan(self.prices))

    @property
    def span(self) -> str:
        """The first and last dates with a price, for a message."""
        dates = self.dates[self.priced]
        return f"from {dates[0]} to {dates[-1]}" if len(dates) else "in the window"

    @cached_property
    def returns(self) -> np.ndarray:
        """The daily log returns, NaN where either day has no price."""
        return np.diff(np.log(self.prices))

    @cached_property
    def return_count(self) -> int:
        """The number of returns between consecutive days that both have a price."""
        return int(np.count_nonzero(np.diff(self.priced) == 1))


def require_prices(series: Series) -> None:
    """Refuse returns, and values that no price can take."""
    values = series.prices[series.priced]
    impossible = np.flatnonzero((series.prices <= 0) | np.isinf(series.prices))
    if _looks_like_returns(values):
        first = impossible[0] if len(impossible) else series.priced[0]
        raise InputError(
            f"{series.label} looks like returns, not prices: it is {series.prices[first]:g} on "
            f"{series.dates[first]} and keeps to no level. Supply daily closing prices."
        )
    if len(impossible):
        first = impossible[0]
        raise InputError(
            f"{series.label} is {series.prices[first]:g} on {series.dates[first]}, but a price "
            f"must be above zero and finite ({counted(len(impossible), 'such date')}). "
            "Correct the cell, or empty it if the price is missing."
        )


def _looks_like_returns(values: np.ndarray) -> bool:
    """Whether the values behave as returns, net or gross, and not as prices."""
    if len(values) < 10 or values.min() > 1.01 or not np.isfinite(values).all():
        return False
    if 0.2 < np.mean(values < 0) < 0.8 and abs(np.median(values)) < 1:
        return True
    # Gross returns hover at one and, unlike a price near one, forget yesterday's value.
    if len(values) < 100 or abs(np.median(values) - 1) > 0.01:
        return False
    if np.median(np.abs(values - np.median(values))) < _PEG:
        return False
    centred = values - values.mean()
    return bool(np.ptp(values) > 0 and centred[1:] @ centred[:-1] < 0.3 * (centred @ centred))


def require_daily(series: Series, is_index: bool) -> None:
    """Refuse weekly or monthly prices."""
    steps = np.diff(series.dates[series.priced]).astype(int)
    # A thinly traded stock has long steps too, but not only long steps.
    most_long = 0.5 if is_index else 0.9
    if len(steps) < 3 or np.mean(steps > _LONG_WEEKEND_DAYS) <= most_long:
        return
    typical = np.median(steps)
    kind = "weekly" if 6 <= typical <= 8 else "monthly" if 27 <= typical <= 32 else "not daily"
    raise InputError(
        f"{series.label} is {kind}: its prices {series.span} are about {typical:.0f} days apart. "
        "The model needs daily closing prices."
    )


def require_variation(series: Series) -> None:
    """Refuse a constant series."""
    if np.nanmax(np.abs(series.returns)) == 0:
        raise InputError(
            f"{series.label} is constant at {series.prices[series.priced[0]]:g} {series.span}, "
            "so it has no variance to model. Correct the prices, or leave it out with `exclude`."
        )


def require_distinct(stock: Series, index: Series) -> None:
    """Refuse a stock that has the index's returns."""
    # The margin lets a rescaled and rounded copy count as a copy.
    gaps = stock.returns - index.returns
    both = ~np.isnan(gaps)
    if both.any() and variance_of(gaps[both]) < 0.005**2 * variance_of(index.returns[both]):
        raise InputError(
            f"{stock.label} is identical to the index {index.ticker}: it has the same returns "
            f"{stock.span}, and so no variance of its own. Leave it out with `exclude`."
        )


def coverage_notes(stock: Series) -> list[Note]:
    """Note a late listing, a delisting and gaps, for a stock on the index's calendar."""
    priced, dates, ticker = stock.priced, stock.dates, stock.ticker
    first, last = priced[0], priced[-1]
    found = {}
    if first > 0:
        found["late_listing"] = (
            f"{ticker} has no price before {dates[first]}, {counted(first, 'trading day')} into "
            "the window. It is fitted from that date."
        )
    if last < len(dates) - 1:
        found["delisting"] = (
            f"{ticker} has no price after {dates[last]}, "
            f"{counted(len(dates) - 1 - last, 'trading day')} before the window ends. "
            "From then on its variance follows its expectation."
        )
    gaps = dates[first:last][np.isnan(stock.prices[first:last])]
    if len(gaps):
        found["gap"] = (
            f"{ticker} has no price on {counted(len(gaps), 'trading day')} "
            f"({listing(list(gaps), 3)}). The move across a gap is one return over its days."
        )
    return [Note(kind, ticker, message, warning=True) for kind, message in found.items()]


def _announced(dates: np.ndarray, earnings: pd.DataFrame | None) -> np.ndarray | None:
    """A mask of the dates whose return may hold an earnings announcement.

    An announcement without a timing marks both its own day and the next.
    """
    if earnings is None:
        return None
    days, timings = earnings["date"].to_numpy().astype("datetime64[D]"), earnings["timing"]
    same = dates.searchsorted(days[timings != "after"], "left")
    following = dates.searchsorted(days[timings != "before"], "right")
    return np.isin(np.arange(len(dates)), np.concatenate([same, following]))


def describe_jumps(series: Series, rows: list[int]) -> str:
    """Describe the price moves into `rows`: "KO in a.csv jumps from 60 to 30 on ..."."""
    earlier = series.prices[series.priced[series.priced.searchsorted(rows) - 1]]
    jumps = [
        f"from {price:g} to {series.prices[row]:g} on {series.dates[row]}"
        for price, row in zip(earlier, rows, strict=True)
    ]
    return f"{series.label} jumps {listing(jumps, 3)}"


def split_notes(
    series: Series,
    earnings: pd.DataFrame | None = None,
    index: Series | None = None,
    recent: int = 0,
) -> list[Note]:
    """Warn of one-day jumps that look like an unadjusted split or a change of unit.

    `earnings` has the stock's rows of the calendar. For `index` and `recent`, see
    `suspected_splits`.
    """
    announced = _announced(series.dates, earnings)
    rows = suspected_splits(series.prices, index.prices if index else None, recent, announced)
    if not rows:
        return []
    steps = moves(series.prices)
    hundredfold = [row for row in rows if abs(abs(steps[row]) - np.log(100)) < _UNIT_TOLERANCE]
    notes = [_unit_note(series, hundredfold)] if hundredfold else []
    if rows := [row for row in rows if row not in hundredfold]:
        message = (
            f"{describe_jumps(series, rows)}, which looks like an unadjusted split. "
            "The move is used as it stands; if it is a split, supply split-adjusted prices."
        )
        notes.append(Note("split", series.ticker, message))
    return notes


def _unit_note(series: Series, rows: list[int]) -> Note:
    """The warning for jumps by a factor of about 100, as between pounds and pence."""
    steps = np.zeros(len(series.prices))
    steps[rows] = np.sign(moves(series.prices)[rows])
    units = steps.cumsum()[series.priced]
    odd = series.dates[series.priced][units != np.round(np.median(units))]
    message = (
        f"{describe_jumps(series, rows)}, a factor of 100: on {counted(len(odd), 'day')} "
        f"({listing(list(odd), 3)}) it seems to be in another unit, such as pounds for pence. "
        "The prices are used as they stand, and its results are wrong; give them in one unit."
    )
    return Note("price_unit", series.ticker, message)


def large_move_notes(
    stock: Series, earnings: pd.DataFrame | None, index: Series | None, first: int
) -> list[Note]:
    """Warn of jumps from row `first` on that neither a split nor earnings explain.

    To check the index itself, pass it as `stock`, with None for `index`.
    """
    announced, market = _announced(stock.dates, earnings), index.prices if index else None
    splits = suspected_splits(stock.prices, market, first, announced)
    market = np.ones(len(stock.prices)) if market is None else market
    rows = [row for row in large_moves(stock.prices, market, first, announced) if row not in splits]
    if not rows:
        return []
    message = (
        f"{describe_jumps(stock, rows)}, far more than usual. The move is used as it stands; if it "
        "comes from a corporate action or a wrong price, replace the prices with corrected ones."
    )
    return [Note("large_move", stock.ticker, message)]


def year_notes(index: Series, days_per_year: float) -> list[Note]:
    """Warn if the index's number of prices a year is 10% or more from `days_per_year`."""
    steps = np.diff(index.dates).astype(int)
    observed = 365.25 / steps[steps <= _LONG_CLOSURE_DAYS].mean()
    if abs(observed / days_per_year - 1) < 0.1:
        return []
    message = (
        f"{index.label} has about {observed:.0f} prices a year, but rates and annual figures use "
        f"{days_per_year:g}. Set `days_per_year` to {observed:.0f}."
    )
    return [Note("days_per_year", index.ticker, message)]


def calendar_notes(index: Series, days_per_year: float = TRADING_DAYS) -> list[Note]:
    """Warn where the index's dates do not look like consecutive trading days."""
    messages = []
    holes = np.flatnonzero(np.diff(index.dates).astype(int) > _LONG_CLOSURE_DAYS)
    if len(holes):
        spans = [f"between {index.dates[at]} and {index.dates[at + 1]}" for at in holes]
        messages.append(
            f"{index.label} has no price {listing(spans, 3)}. The move across such a stretch "
            "counts as one day's return; set `start` or `end` to avoid it."
        )
    unchanged = index.dates[1:][index.returns == 0]
    if len(unchanged) > 0.015 * len(index.dates):
        messages.append(
            f"{index.label} repeats the previous price on {counted(len(unchanged), 'date')} "
            f"({listing(list(unchanged), 3)}). If these are filled-in holidays or weekends, "
            "remove their rows: they count as trading days without a move."
        )
    weekends = index.dates[~np.is_busday(index.dates)]
    if len(weekends) and days_per_year < _MORE_THAN_WEEKDAYS:
        messages.append(
            f"{index.label} has prices on {counted(len(weekends), 'weekend day')} "
            f"({listing(list(weekends), 3)}), which count as trading days."
        )
    return [Note("calendar", index.ticker, message, warning=True) for message in messages]
