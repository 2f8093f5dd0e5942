"""Which columns of a sheet hold a calendar's tickers, dates and timings."""

from dataclasses import dataclass

from mhngarch.data.earnings.timing import split_clock, word_timing
from mhngarch.errors import InputError
from mhngarch.output.notes import listing
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.dates import is_date
from mhngarch.sheets.sheet import NoTableError, Sheet
from mhngarch.sheets.vocabulary import first_of, word_key

# In order of preference. A plain "date" beside one of the first may be the quarter's end.
_DATE = (
    *("earningsdate", "earningsdates", "announcementdate", "announcedate", "anndats", "rdq"),
    *("reportdate", "reporteddate", "releasedate", "eventstartdate", "eventdate", "startdatetime"),
    *words.DATE,
)
_TICKER = (*words.SYMBOL, "actsymbol", "oftic", *words.TICKER)
_TIMING = (
    *("timing", "when", "session", "beforeaftermarket", "timeofday", "timeoftheday", "reporttime"),
    *("earningstime", "announcementtime", "releasetime", "anntims", "hour", *words.TIME),
    "earningscalltime",
)
_EXPECTED = "A calendar has the columns ticker, date and, if known, timing."


@dataclass(frozen=True)
class Columns:
    """`first_row` is the one below the header. Of several `timings`, the first filled counts."""

    first_row: int
    date: int
    ticker: int | None
    timings: list[int]
    event: int | None


def find_columns(sheet: Sheet) -> Columns:
    """By their headers, and failing that by what they hold."""
    rows = sheet.head
    dated = [at for at, row in enumerate(rows) if len(row) and any(map(_is_day, row))]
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

    date = first_of(_DATE, headers)
    if date is None:
        date = _only_date_column(sheet, cells, headers)
    others = {at: header for at, header in headers.items() if at != date}
    ticker = first_of(_TICKER, others)
    timings = sorted(
        (at for at, header in others.items() if word_key(header) in _TIMING),
        key=lambda at: _TIMING.index(word_key(others[at])),
    )
    rest = [at for at in cells if at not in (date, ticker, *timings) and cells[at]]
    timings += [at for at in rest if _are_timings(cells[at])]
    if ticker is None:
        unnamed = [at for at in rest if at not in timings and _is_unnamed(headers.get(at, ""))]
        ticker = next((at for at in unnamed if _are_names(cells[at])), None)
    return Columns(first_row, date, ticker, timings, first_of(("eventtype",), others))


def _is_day(cell: str) -> bool:
    return is_date(split_clock(cell)[0])


def _is_full_header(row: list[str]) -> bool:
    headers = dict(enumerate(row))
    return None not in (first_of(_DATE, headers), first_of(_TICKER, headers))


def _is_unnamed(header: str) -> bool:
    """As pandas leaves the keys of `concat`."""
    return word_key(header).rstrip("0123456789") in ("", "level", "unnamed", "index")


def _only_date_column(sheet: Sheet, cells: dict[int, list[str]], headers: dict[int, str]) -> int:
    found = [at for at, own in cells.items() if 2 * sum(map(_is_day, own)) > len(own)]
    if len(found) != 1:
        names = listing([headers.get(at) or f"column {at + 1}" for at in found or cells])
        raise InputError(
            f"In {sheet.source}, the announcement's date cannot be told among {names}. {_EXPECTED}"
        )
    return found[0]


def _are_timings(cells: list[str]) -> bool:
    """Stricter than under a header, since A, AMC and PM are tickers too."""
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


def _are_names(cells: list[str]) -> bool:
    """Not row numbers, and not a second column of dates."""
    numbered = all(cell.isdigit() and len(cell) < 4 for cell in cells)
    return not numbered and not any(map(_is_day, cells))
