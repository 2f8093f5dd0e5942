"""Decide whether each listed earnings date is before the open or after the close.

A vendor's time of day cannot always be trusted for this, since it may be a placeholder.
"""

from datetime import date, time
from typing import NamedTuple

from mhngarch.data.earnings.timing import Clock, clock_timing
from mhngarch.data.tickers import spelling_key
from mhngarch.grouping import grouped
from mhngarch.output.notes import Note

Row = tuple[str, date, str]
# In UTC. Yahoo shows a date that it has only estimated at this time, whatever the firm's habit.
_ESTIMATED = time(20)
_NEAREST_REPORTS = 4


class Entry(NamedTuple):
    """One date as it is listed. `timing` is the one stated in words, if any.

    `is_out` is whether the calendar shows the reported figure, or None if it shows none.
    """

    ticker: str
    day: date
    timing: str
    clock: Clock | None
    is_out: bool | None


def timed_rows(entries: list[Entry]) -> tuple[list[Row], list[Note]]:
    """Each entry as its ticker, local day and timing ("before", "after" or ""), and notes."""
    rows, notes = [], []
    for own in grouped(entries, lambda entry: spelling_key(entry.ticker)).values():
        days, last = _utc_midnights(own), own[-1]
        timed = [(day, e.timing) for day, e in zip(days, own, strict=True)] if days else _timed(own)
        rows += [(entry.ticker, *found) for entry, found in zip(own, timed, strict=True)]
        if days and days[-1] != last.day:
            message = (
                f"The earnings times of {last.ticker} are all midnight in UTC, so they are read as "
                f"dates without a time: {last.day} is {days[-1]}."
            )
            notes.append(Note("earnings_midnight", last.ticker, message))
    return rows, notes


def _utc_midnights(own: list[Entry]) -> list[date]:
    """The entries' dates in UTC if all their times are midnight there; else nothing.

    Such entries are plain dates that have been converted from UTC to another time zone.
    """
    moments = [moment for e in own if e.clock and (moment := e.clock.in_utc(e.day))]
    if len(moments) < len(own) or any(moment.time() != time(0) for moment in moments):
        return []
    return [moment.date() for moment in moments]


def _timed(own: list[Entry]) -> list[tuple[date, str]]:
    """The local day and the timing of each of one stock's entries.

    A time of day that does not settle the timing takes that of the nearest reports. If those
    disagree it gets none, and the prices will tell the firm's habit.
    """
    days = [entry.day for entry in own]
    latest = max(days) if max(days) > min(days) else None
    read = list(map(_as_written, own))
    estimated = [_estimated_day(entry, entry.day == latest) for entry in own]
    settled = {day: t for (day, t), guess in zip(read, estimated, strict=True) if t and not guess}
    found = []
    for (day, timing), guess in zip(read, estimated, strict=True):
        if guess or timing is None:
            nearest = sorted((abs(other - day), usual) for other, usual in settled.items())
            habits = {usual for _, usual in nearest[:_NEAREST_REPORTS]}
            habit = habits.pop() if len(habits) == 1 else ""
            found.append((day if timing == habit != "" else guess or day, habit))
        else:
            found.append((day, timing))
    return found


def _as_written(entry: Entry) -> tuple[date, str | None]:
    """An entry's local day and timing at face value; None if its time cannot settle it."""
    if entry.clock is None:
        return entry.day, entry.timing
    day, timing = clock_timing(entry.day, entry.clock, entry.ticker)
    return day, entry.timing or timing


def _estimated_day(entry: Entry, is_latest: bool) -> date | None:
    """The date in UTC, if this is a report still to come whose time is Yahoo's placeholder."""
    moment = entry.clock.in_utc(entry.day) if entry.clock and not entry.timing else None
    is_coming = is_latest if entry.is_out is None else not entry.is_out
    return moment.date() if moment and is_coming and moment.time() == _ESTIMATED else None
