"""Add new days to stored prices, so that it does not matter how the days arrive."""

import numpy as np
import pandas as pd

from mhngarch.data import checks
from mhngarch.data.halts import is_halted
from mhngarch.data.overlap import reconciled
from mhngarch.data.sessions import as_days, next_sessions, recognised_exchange, usual_days
from mhngarch.data.tickers import spellings_of
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted, listing

_LONG_WEEKEND = pd.Timedelta(days=4)


def extended_prices(
    stored: pd.DataFrame, new: pd.DataFrame, replace: bool = False, estimated: int | None = None
) -> tuple[pd.DataFrame, list[Note]]:
    """The stored prices, the index first, with the new ones after them and in their gaps.

    The first `estimated` rows tell which days are sessions. One that the new prices skip gets a
    blank row. The notes are about this delivery, and not about the prices that result.
    """
    new = _same_tickers(stored, new).loc[stored.index[0] :]
    if new.empty:
        raise InputError(
            f"The new prices have no close from {stored.index[0]:%Y-%m-%d} on. "
            f"Give the days after {stored.index[-1]:%Y-%m-%d}."
        )
    for ticker, own in new.items():
        series = checks.Series(str(ticker), "the new prices", as_days(new.index), own.to_numpy())
        checks.require_prices(series)
    earlier, notes = reconciled(stored, new, replace)
    _require_known_days(earlier, new)
    later, found = _later_days(earlier, new.dropna(how="all"), stored.index[:estimated])
    return pd.concat([earlier, later]).rename_axis("date"), notes + found


def _same_tickers(stored: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """A stock that has already stopped trading need not be there."""
    columns, absent = {}, []
    for ticker, halted in zip(stored, is_halted(stored.to_numpy())[-1], strict=True):
        matches = spellings_of(ticker, list(new))
        if len(matches) == 1:
            columns[ticker] = new[matches[0]]
        elif not halted or ticker == stored.columns[0]:
            absent.append(ticker)
    if absent:
        raise InputError(
            f"The new prices have no column for {listing(absent)}. Give one for each ticker of "
            "the fit, with empty cells where it has no price."
        )
    return pd.DataFrame(columns, columns=stored.columns, dtype=float)


def _require_known_days(stored: pd.DataFrame, new: pd.DataFrame) -> None:
    """A filled-in weekend or holiday was dropped before, and is dropped again."""
    index = new.iloc[:, 0].dropna().loc[: stored.index[-1]]
    inserted = index.index[index.diff() != 0].difference(stored.index)
    if len(inserted) and inserted[0] == index.index[0] and len(index) > 1:
        filled = index.iloc[0] == stored.iloc[:, 0].asof(inserted[0])
        inserted = inserted[int(filled) :]
    if len(inserted):
        raise InputError(
            f"The new prices contradict the stored ones: {inserted[0]:%Y-%m-%d} was no trading "
            "day in the fit. Leave that day out, or fit again."
        )


def _later_days(
    stored: pd.DataFrame, new: pd.DataFrame, calendar: pd.DatetimeIndex
) -> tuple[pd.DataFrame, list[Note]]:
    last, name = stored.index[-1], stored.columns[0]
    later = new[new.index > last]
    if later.empty:
        return later, []
    index = later[name].dropna()
    repeated = index == index.shift(fill_value=stored[name].dropna().iloc[-1])
    usual = _as_index(usual_days(calendar, last, later.index[-1]), calendar)
    # The exchange's calendar is slow to load, and an ordinary week does not need it.
    known = not usual.equals(index.index[~repeated]) and bool(recognised_exchange(calendar))
    sessions = usual
    if known:
        ahead = next_sessions([last], later.index[-1], recognised_exchange(calendar))
        sessions = _as_index(ahead, calendar)
    traded = index.index[~repeated | index.index.isin(sessions)]
    missing = sessions.difference(traded)
    longest = max((calendar[1:] - calendar[:-1]).max(), _LONG_WEEKEND)
    blank = missing if known else _in_long_breaks(missing, traded.insert(0, last), longest)

    notes = []
    first = later.index[0]
    if last not in new.index and (skipped := np.count_nonzero(missing < first)):
        span = (
            f"The stored prices end on {last:%Y-%m-%d} and the new ones start on {first:%Y-%m-%d}"
        )
        if first - last > longest:
            raise InputError(f"{span}. Add the days between, and the last stored day too.")
        if not known:
            message = (
                f"{span}, so {counted(int(skipped), 'day')} between must have been without "
                "trading. If not, add the missing prices."
            )
            notes.append(Note("gap", "", message))
    kept = traded.union(blank)
    if len(unused := later.index.difference(kept)):
        message = (
            f"The index {name} has no new close on {listing(list(as_days(unused)), 3)}, so the "
            "prices there are not taken for a trading day's."
        )
        notes.append(Note("off_calendar", "", message))
    return later.reindex(kept), notes


def _as_index(days: np.ndarray, like: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(days).as_unit(like.unit)


def _in_long_breaks(
    missing: pd.DatetimeIndex, traded: pd.DatetimeIndex, longest: pd.Timedelta
) -> pd.DatetimeIndex:
    """Where the holidays are unknown, only a longer break than any before must hold sessions."""
    missing = missing[missing < traded[-1]]
    following = traded.searchsorted(missing)
    return missing[traded[following] - traded[following - 1] > longest]
