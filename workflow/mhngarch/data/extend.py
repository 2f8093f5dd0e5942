"""Add new days to stored prices, with the same result however they are split into updates."""

import numpy as np
import pandas as pd

from mhngarch.data import checks
from mhngarch.data.exchange import last_known_day
from mhngarch.data.halts import is_halted
from mhngarch.data.overlap import reconciled
from mhngarch.data.sessions import (
    as_days,
    calendar_end_notes,
    next_sessions,
    recognised_exchange,
    usual_days,
)
from mhngarch.data.tickers import spellings_of
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted, listing

_LONG_WEEKEND = pd.Timedelta(days=4)
# A longer break between two closes is a mistyped date, or a stretch that must be supplied.
_LONGEST_BREAK = pd.Timedelta(days=35)
# A delivery is a history if it has this many days for each stored one that it leaves out.
_DAYS_PER_OMISSION = 5


def extended_prices(
    stored: pd.DataFrame, new: pd.DataFrame, replace: bool = False, estimated: int | None = None
) -> tuple[pd.DataFrame, list[Note]]:
    """The stored prices, the index first, with the new ones after them and in their gaps.

    The first `estimated` rows tell which days are sessions. One that the new prices skip gets a
    blank row. With `replace` the new prices win where they differ, and if they are a whole history
    they also remove what they lack. The notes are about this delivery, not about the result.
    """
    estimated = estimated or len(stored)
    new = _same_tickers(stored, new).loc[stored.index[0] :]
    if new.empty:
        raise InputError(
            f"The new prices have no close from {stored.index[0]:%Y-%m-%d} on. "
            f"Give the days after {stored.index[-1]:%Y-%m-%d}."
        )
    for ticker, own in new.items():
        series = checks.Series(str(ticker), "the new prices", as_days(new.index), own.to_numpy())
        checks.require_prices(series)
    stored, notes = _without_future_days(stored, estimated)
    earlier, found = reconciled(stored, new, replace)
    notes += found
    if replace and _is_history(new, stored, estimated):
        # Start again from the estimation, as if no update had been made.
        unsent = new.columns[new.isna().all()]
        new = new.fillna(earlier[unsent])
        blanked = new.isna() & new.notna().cummax() & new.iloc[:, [0]].notna().to_numpy()
        earlier = earlier[:estimated]
        earlier = earlier.mask(blanked.reindex(earlier.index, fill_value=False))
    _require_known_days(earlier, new)
    later, found = _later_days(earlier, new.dropna(how="all"), stored.index[:estimated])
    prices = pd.concat([earlier, later]).rename_axis("date")
    if replace:
        notes += _removed_notes(stored, prices) + _unreplaced_notes(new, prices)
    return prices, notes + found


def no_new_day_note(last: pd.Timestamp) -> Note:
    """The warning for an update that adds no trading day after `last`."""
    message = (
        f"The new prices add no trading day after {last:%Y-%m-%d}, so the forecasts are still for "
        "the session after it."
    )
    return Note("no_new_day", "", message)


def _is_history(new: pd.DataFrame, stored: pd.DataFrame, estimated: int) -> bool:
    """Whether the new prices are a complete history, and not a few corrected days."""
    days = new.iloc[:, 0].dropna().index
    if stored.index[estimated - 1] not in days:
        return False
    omitted = stored.loc[days[0] :].dropna(how="all").index.difference(days)
    return len(days) > _DAYS_PER_OMISSION * max(len(omitted), 1)


def _without_future_days(stored: pd.DataFrame, estimated: int) -> tuple[pd.DataFrame, list[Note]]:
    """Drop the stored rows after a leap to a future date, with a warning.

    Earlier releases accepted a row with a mistyped year, and added blank sessions up to it.
    """
    days = stored[estimated - 1 :].dropna(how="all").index
    wrong = (days[1:] - days[:-1] > _LONGEST_BREAK) & (days[1:] > pd.Timestamp.now())
    if not wrong.any():
        return stored, []
    last, mistyped = days[wrong.argmax() :][:2]
    message = (
        f"The stored prices leap from {last:%Y-%m-%d} to {mistyped:%Y-%m-%d}, which has not come "
        "yet. What follows the first of these days is removed."
    )
    return stored.loc[:last], [Note("removed", "", message)]


def _removed_notes(stored: pd.DataFrame, prices: pd.DataFrame) -> list[Note]:
    """Warn of stored prices that the update has removed."""
    lost = stored.notna() & prices.reindex(stored.index).isna()
    if not len(days := stored.index[lost.any(axis=1)]):
        return []
    message = (
        f"The new history lacks stored prices of {listing(list(stored.columns[lost.any()]))} on "
        f"{counted(len(days), 'day')} ({listing(list(as_days(days)), 3)}), so they are removed."
    )
    return [Note("removed", "", message)]


def _unreplaced_notes(new: pd.DataFrame, prices: pd.DataFrame) -> list[Note]:
    """Warn that stored days after the last of the new prices are kept."""
    if prices.index[-1] <= new.index[-1]:
        return []
    message = (
        f"The stored prices after {new.index[-1]:%Y-%m-%d} are kept, up to "
        f"{prices.index[-1]:%Y-%m-%d}. To remove a day, replace the whole history."
    )
    return [Note("kept_days", "", message)]


def _same_tickers(stored: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The new prices under the stored names. Only a stock that is halted may be absent."""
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
    """Refuse a close between two stored days, unless it is a filled-in weekend or holiday."""
    index = new.iloc[:, 0].dropna().loc[: stored.index[-1]]
    inserted = index.index[index.diff() != 0].difference(stored.index)
    if len(inserted) and inserted[0] == index.index[0] and len(index) > 1:
        filled = index.iloc[0] == stored.iloc[:, 0].asof(inserted[0])
        inserted = inserted[int(filled) :]
    if len(inserted):
        raise InputError(
            f"The new prices contradict the stored ones: {inserted[0]:%Y-%m-%d} was no trading "
            "day in the fit. Leave that day out, or fit again. If it follows the estimation, "
            "give the whole history with replace=True (--replace)."
        )


def _later_days(
    stored: pd.DataFrame, new: pd.DataFrame, calendar: pd.DatetimeIndex
) -> tuple[pd.DataFrame, list[Note]]:
    """The rows to append: the days that traded, and a blank one for each skipped session."""
    last, name = stored.index[-1], stored.columns[0]
    later = new[new.index > last]
    if later.empty:
        return later, []
    index = later[name].dropna()
    longest = max((calendar[1:] - calendar[:-1]).max(), _LONG_WEEKEND)
    _require_no_leap(index.index.insert(0, last), max(longest, _LONGEST_BREAK))
    repeated = index == index.shift(fill_value=stored[name].dropna().iloc[-1])
    sessions = _as_index(usual_days(calendar, last, later.index[-1]), calendar)
    known_until, notes = last, []
    # The exchange's calendar is slow to load, and an ordinary week does not need it.
    if not sessions.equals(index.index[~repeated]) and (exchange := recognised_exchange(calendar)):
        sessions = _as_index(next_sessions([last], later.index[-1], exchange), calendar)
        known_until = last_known_day(exchange, last)
        notes += calendar_end_notes(exchange, last, later.index[-1])
    traded = index.index[~repeated | index.index.isin(sessions)]
    missing = sessions.difference(traded)
    # Where the holidays are not known, a missing weekday may be one.
    blank, unsure = missing[missing <= known_until], missing[missing > known_until]
    blank = blank.union(_in_long_breaks(unsure, traded.insert(0, last), longest))

    first = later.index[0]
    if last not in new.index and (missing < first).any():
        span = (
            f"The stored prices end on {last:%Y-%m-%d} and the new ones start on {first:%Y-%m-%d}"
        )
        if first - last > longest:
            raise InputError(f"{span}. Add the days between, and the last stored day too.")
        if skipped := np.count_nonzero(unsure < first):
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


def _require_no_leap(days: pd.DatetimeIndex, longest: pd.Timedelta) -> None:
    """Refuse two consecutive dates that are more than `longest` apart."""
    if (leaps := days[1:] - days[:-1] > longest).any():
        before, after = days[leaps.argmax() :][:2]
        raise InputError(
            f"The prices leap from {before:%Y-%m-%d} to {after:%Y-%m-%d}. Correct that date, or "
            "add the days between, and the last stored day too."
        )


def _as_index(days: np.ndarray, like: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(days).as_unit(like.unit)


def _in_long_breaks(
    missing: pd.DatetimeIndex, traded: pd.DatetimeIndex, longest: pd.Timedelta
) -> pd.DatetimeIndex:
    """The `missing` days inside a break that is too long to be holidays alone."""
    missing = missing[missing < traded[-1]]
    following = traded.searchsorted(missing)
    return missing[traded[following] - traded[following - 1] > longest]
