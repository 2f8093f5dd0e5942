"""Which columns of a sheet hold a calendar's tickers, dates and timings."""

import re
from dataclasses import dataclass

from mhngarch.data.earnings.events import event_kind
from mhngarch.data.earnings.timing import split_clock, word_timing
from mhngarch.errors import InputError
from mhngarch.output.notes import listing
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.dates import is_date
from mhngarch.sheets.fields import Field, Fields, named_positions
from mhngarch.sheets.sheet import HEAD_ROWS, NoTableError
from mhngarch.sheets.table import Table
from mhngarch.sheets.vocabulary import word_key

# In order of preference. A plain "date" beside one of these may be the quarter's end. In I/B/E/S,
# ANNDATS beside ANNDATS_ACT is the day of an analyst's estimate.
_REPORTED = """earningsdate earningsdates announcementdate announcedate anndatsact anndats rdq
    reportdate reporteddate releasedate earningsreleasedate earnings earningsannouncement
    eventstartdate eventdate startdatetime"""
# A screener has one row a stock, with a column for each of these.
_NEXT_OR_LAST = tuple(
    f"{which}{what}{suffix}"
    for which in ("next", "upcoming", "expected", "last", "latest", "recent", "previous", "prior")
    for what in ("earnings", "report", "earningsreport", "announcement")
    for suffix in ("date", "dt", "")
)
_PERIOD = re.compile(
    r"datadate|fpedats|pends|statpers|(fiscal|period|quarter|qtr).*|.*(end(ing|ed)?|period)(date)?"
    r"|exdate|.*dividend.*"
)
_TIMING = """timing when session beforeaftermarket timeofday timeoftheday reporttime earningstime
    announcementtime releasetime anntimsact anntims hour"""
_EXPECTED = "A calendar has the columns ticker, date and, if known, timing."


def _is_day(cell: str) -> bool:
    return is_date(split_clock(cell)[0])


FIELDS = Fields(
    "earnings dates",
    {
        "ticker": Field(
            " ".join(("oftic", *words.SYMBOL, "actsymbol", *words.TICKER)), required=True
        ),
        "date": Field(
            " ".join((_REPORTED, *_NEXT_OR_LAST, *words.DATE)),
            "date",
            required=True,
            ahead=True,
            trim=lambda cell: split_clock(cell)[0],
        ),
        "timing": Field(" ".join((_TIMING, *words.TIME, "earningscalltime"))),
        "event": Field("event eventtype eventname type kind category"),
        "zone": Field("timezone tz zone timezonename timezoneshortname"),
        "reported": Field("reportedeps epsactual"),
    },
    option="`columns` of `mhngarch.read_earnings`",
    is_data=lambda row: any(map(_is_day, row)),
)


@dataclass(frozen=True)
class Columns:
    """The positions of an earnings calendar's columns. `first_row` is the row below the header.

    Of several `timings`, the first filled counts. `more_dates` hold further reports, as a "Next
    Earnings Date" does. `event` is the first of the `events`, which say what each row is about.
    """

    first_row: int
    date: int
    ticker: int | None
    timings: list[int]
    event: int | None
    events: tuple[int, ...] = ()
    more_dates: tuple[int, ...] = ()


def calendar_columns(table: Table) -> Columns:
    """Find the columns by their headers, and failing that by what they hold."""
    rows = [table.sheet.row(row) for row in table.rows[:HEAD_ROWS].tolist()]
    body = [row for row in rows if any(map(_is_day, row))]
    if not body and "date" not in table.columns:
        raise NoTableError(f"{table.sheet.source} has no dates. {_EXPECTED}")
    cells = {at: [row[at] for row in body or rows if row[at]] for at in range(len(table.header))}
    named = named_positions(table.header, table.names)
    date = named["date"] if "date" in named else _date_column(table, cells)
    ticker = table.columns.get("ticker")
    keys = {at: word_key(title) for at, title in enumerate(table.header)}
    rest = [at for at in cells if at not in (date, ticker, *named.values()) and cells[at]]

    usual = FIELDS.by_name["timing"].keys
    timings = [at for key in usual for at in rest if keys[at] == key]
    if keys[date] == "anndatsact":
        # The other times are those of the estimates.
        timings, rest = [at for at in timings if keys[at] == "anntimsact"], []
    timings += [at for at in rest if at not in timings and _are_timings(cells[at])]
    if ticker is None:
        unnamed = [at for at in rest if at not in timings and _is_unnamed(keys[at])]
        ticker = next((at for at in unnamed if _are_names(cells[at])), None)
    rest = [at for at in rest if at != ticker and keys[at] not in usual]
    events = [
        at
        for at in rest
        if keys[at] in FIELDS.by_name["event"].keys
        or (keys[at] not in words.TICKER and _are_events(cells[at]))
    ]
    more_dates = tuple(
        at
        for at in rest
        if keys[at] in _NEXT_OR_LAST and (keys[at].endswith("date") or any(map(_is_day, cells[at])))
    )
    timings = [named["timing"]] if "timing" in named else timings
    events = [named["event"]] if "event" in named else events
    event = min(events, default=None)
    return Columns(table.first, date, ticker, timings, event, tuple(events), more_dates)


def _date_column(table: Table, cells: dict[int, list[str]]) -> int:
    """The column of announcement dates. Those of fiscal periods and of estimates are refused."""
    keys = {at: word_key(title) for at, title in enumerate(table.header)}
    wrong = {at for at, key in keys.items() if _PERIOD.fullmatch(key)}
    if {"analys", "estimator"} & set(keys.values()):
        wrong |= {at for at, key in keys.items() if key == "anndats"}
    dated = [at for at, own in cells.items() if 2 * sum(map(_is_day, own)) > len(own)]
    # Above anything but dates, "Earnings" and "Last Earnings" are amounts.
    wrong |= {at for at, key in keys.items() if key.endswith("earnings") and at not in dated}
    usable = ["" if at in wrong else title for at, title in enumerate(table.header)]
    if (named := FIELDS.find(usable, {}).get("date")) is not None:
        return named
    if len(found := [at for at in dated if at not in wrong]) == 1:
        return found[0]
    source, names = table.sheet.source, listing([table.title(at) for at in found or dated or cells])
    if dated and not found:
        raise InputError(
            f"In {source}, the dates under {names} are those of fiscal periods, "
            "estimates or dividends. Add the days of the announcements (rdq in Compustat, "
            "ANNDATS_ACT in I/B/E/S), or if these are they, name the column `date`."
        )
    raise InputError(
        f"In {source}, the announcement's date cannot be told among {names}. {_EXPECTED} "
        f"Name it, as in date=NAME, with {FIELDS.option}."
    )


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
