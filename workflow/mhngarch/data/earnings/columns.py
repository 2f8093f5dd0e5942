"""Which columns of a sheet hold a calendar's tickers, dates and timings."""

import re
from dataclasses import dataclass

from mhngarch.data.earnings.events import event_kind
from mhngarch.data.earnings.timing import split_clock, word_timing
from mhngarch.errors import InputError
from mhngarch.output.notes import listing
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.dates import is_date
from mhngarch.sheets.sheet import NoTableError, Sheet
from mhngarch.sheets.vocabulary import first_of, word_key

# In order of preference. A plain "date" beside one of these may be the quarter's end. In I/B/E/S,
# ANNDATS beside ANNDATS_ACT is the day of an analyst's estimate.
_REPORTED = (
    *("earningsdate", "earningsdates", "announcementdate", "announcedate", "anndatsact", "anndats"),
    *("rdq", "reportdate", "reporteddate", "releasedate", "earningsreleasedate", "earnings"),
    *("earningsannouncement", "eventstartdate", "eventdate", "startdatetime"),
)
# A screener has one row a stock, with a column for each of these.
_NEXT_OR_LAST = tuple(
    f"{which}{what}{suffix}"
    for which in ("next", "upcoming", "expected", "last", "latest", "recent", "previous", "prior")
    for what in ("earnings", "report", "earningsreport", "announcement")
    for suffix in ("date", "dt", "")
)
_DATE = (*_REPORTED, *_NEXT_OR_LAST, *words.DATE)
_PERIOD = re.compile(
    r"datadate|fpedats|pends|statpers|(fiscal|period|quarter|qtr).*|.*(end(ing|ed)?|period)(date)?"
    r"|exdate|.*dividend.*"
)
_TICKER = ("oftic", *words.SYMBOL, "actsymbol", *words.TICKER)
_TIMING = (
    *("timing", "when", "session", "beforeaftermarket", "timeofday", "timeoftheday", "reporttime"),
    *("earningstime", "announcementtime", "releasetime", "anntimsact", "anntims", "hour"),
    *(*words.TIME, "earningscalltime"),
)
_ZONE = ("timezone", "tz", "zone", "timezonename", "timezoneshortname")
_EVENT = ("event", "eventtype", "eventname", "type", "kind", "category")
_EXPECTED = "A calendar has the columns ticker, date and, if known, timing."


@dataclass(frozen=True)
class Columns:
    """The positions of an earnings calendar's columns. `first_row` is the row below the header.

    Of several `timings`, the first filled counts. `more_dates` hold further reports, as a "Next
    Earnings Date" does. `event` is the first of the `events`, which say what each row is about.
    `reported` is filled once a report is out, and `zone` names the zone of the times.
    """

    first_row: int
    date: int
    ticker: int | None
    timings: list[int]
    event: int | None
    events: tuple[int, ...] = ()
    more_dates: tuple[int, ...] = ()
    zone: int | None = None
    reported: int | None = None


def find_columns(sheet: Sheet) -> Columns:
    """Find the columns by their headers, and failing that by what they hold."""
    rows = sheet.head
    dated = [at for at, row in enumerate(rows) if any(map(_is_day, row))]
    top = rows[: dated[0] + 1] if dated else rows
    named = [at for at, row in enumerate(top) if first_of(_DATE, dict(enumerate(row))) is not None]
    if not named and not dated:
        raise NoTableError(f"{sheet.source} has no dates. {_EXPECTED}")
    # Title lines may hold a date too, but a header has a date's word.
    late = [at for at, row in enumerate(rows) if _is_full_header(row)]
    first_row = late[0] + 1 if late else named[-1] + 1 if named else dated[0]
    headers = dict(enumerate(rows[first_row - 1])) if first_row else {}
    body = [row for row in rows[first_row:] if any(map(_is_day, row))] or rows[first_row:]
    cells = {at: [row[at] for row in body if row[at]] for at in range(len(sheet.columns))}

    date = _date_column(sheet, cells, headers)
    others = {at: header for at, header in headers.items() if at != date}
    ticker = first_of(_TICKER, others)
    timings = sorted(
        (at for at, header in others.items() if word_key(header) in _TIMING),
        key=lambda at: _TIMING.index(word_key(others[at])),
    )
    rest = [at for at in cells if at not in (date, ticker, *timings) and cells[at]]
    if word_key(headers.get(date, "")) == "anndatsact":
        # The other times are those of the estimates.
        timings, rest = [at for at in timings if word_key(others[at]) == "anntimsact"], []
    timings += [at for at in rest if _are_timings(cells[at])]
    if ticker is None:
        unnamed = [at for at in rest if at not in timings and _is_unnamed(headers.get(at, ""))]
        ticker = next((at for at in unnamed if _are_names(cells[at])), None)
    keys = {at: word_key(others.get(at, "")) for at in rest if at != ticker}
    events = tuple(
        at
        for at, key in keys.items()
        if key in _EVENT or (key not in words.TICKER and _are_events(cells[at]))
    )
    more_dates = tuple(
        at
        for at, key in keys.items()
        if key in _NEXT_OR_LAST and (key.endswith("date") or any(map(_is_day, cells[at])))
    )
    event = min(events, default=None)
    zone = first_of(_ZONE, others)
    reported = first_of(("reportedeps", "epsactual"), others)
    return Columns(first_row, date, ticker, timings, event, events, more_dates, zone, reported)


def _date_column(sheet: Sheet, cells: dict[int, list[str]], headers: dict[int, str]) -> int:
    """The column of announcement dates. Those of fiscal periods and of estimates are refused."""
    keys = {at: word_key(header) for at, header in headers.items()}
    wrong = {at for at, key in keys.items() if _PERIOD.fullmatch(key)}
    if {"analys", "estimator"} & set(keys.values()):
        wrong |= {at for at, key in keys.items() if key == "anndats"}
    dated = [at for at, own in cells.items() if 2 * sum(map(_is_day, own)) > len(own)]
    # Above anything but dates, "Earnings" and "Last Earnings" are amounts.
    usable = {
        at: header
        for at, header in headers.items()
        if at not in wrong and (at in dated or not keys[at].endswith("earnings"))
    }
    if (named := first_of(_DATE, usable)) is not None:
        return named
    if len(found := [at for at in dated if at not in wrong]) == 1:
        return found[0]
    names = listing([headers.get(at) or f"column {at + 1}" for at in found or dated or cells])
    if dated and not found:
        raise InputError(
            f"In {sheet.source}, the dates under {names} are those of fiscal periods, "
            "estimates or dividends. Add the days of the announcements (rdq in Compustat, "
            "ANNDATS_ACT in I/B/E/S), or if these are they, name the column `date`."
        )
    raise InputError(
        f"In {sheet.source}, the announcement's date cannot be told among {names}. {_EXPECTED}"
    )


def _is_day(cell: str) -> bool:
    return is_date(split_clock(cell)[0])


def _is_full_header(row: list[str]) -> bool:
    """Whether a row names both a column of dates and one of tickers."""
    headers = dict(enumerate(row))
    return None not in (first_of(_DATE, headers), first_of(_TICKER, headers))


def _is_unnamed(header: str) -> bool:
    """Whether a header is one that pandas gives a column without a name."""
    return word_key(header).rstrip("0123456789") in ("", "level", "unnamed", "index")


def _are_timings(cells: list[str]) -> bool:
    """Whether a column without a known header holds timings. A, AMC and PM are tickers too."""
    clocks = [split_clock(cell) for cell in cells]
    if all(clock and not rest for rest, clock in clocks):
        return True
    timings = [word_timing(cell) for cell in cells]
    telling = [
        cell
        for cell, timing in zip(cells, timings, strict=True)
        if timing and (len(cell) > 3 or cell.upper() == "BMO" or cell.islower())
    ]
    return bool(telling) and 2 * timings.count(None) < len(cells)


def _are_events(cells: list[str]) -> bool:
    """Whether a column without a known header names events. A few firms' names sound like them."""
    kinds = list(map(event_kind, cells))
    return {"earnings", "other"} <= set(kinds) and 4 * kinds.count(None) < len(kinds)


def _are_names(cells: list[str]) -> bool:
    """Whether cells could be tickers, and are neither row numbers nor dates."""
    numbered = all(cell.isdigit() and len(cell) < 4 for cell in cells)
    return not numbered and not any(map(_is_day, cells))
