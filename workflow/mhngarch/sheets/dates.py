"""Parse dates in the formats that vendors and spreadsheets write."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mhngarch.errors import InputError
from mhngarch.output.notes import Note
from mhngarch.sheets.options import setting
from mhngarch.sheets.sheet import clean, factorised
from mhngarch.sheets.vocabulary import word_key

# How month names begin in English, Spanish, German, French, Italian, Portuguese, Dutch, Polish,
# Turkish and Russian.
_MONTH_STEMS = (
    "jan ene gen sty oca янв",
    "feb fev lut sub фев",
    "mar mrz mrt maa мар",
    "apr abr avr kwi nis апр",
    "may mai mag mei maj май мая",
    "jun juin giu cze haz июн",
    "jul juil lug lip tem июл",
    "aug ago aou sie agu авг",
    "sep set wrz eyl сен",
    "oct okt ott out paz eki окт",
    "nov lis kas ноя",
    "dec dic dez gru ara дек",
)
_MONTHS = {
    word_key(stem): month for month, stems in enumerate(_MONTH_STEMS, 1) for stem in stems.split()
}
_CLOCK = re.compile(
    r"[T\s,:]+(?P<clock>\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([AP]M)?)"
    r"\s*(?P<zone>[A-Z]{1,4})?\s*(?P<offset>[+-]\d\d(:?\d\d)?)?$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(\d{1,4})\s?[-/. 年년]\s?(\d{1,2})\s?[-/. 月월]\s?(\d{1,4})\s?[.日일]?")
_COMPACT = re.compile(r"((?:18|19|20)\d\d)(\d\d)(\d\d)(?:\.0+)?")
_PLAIN_NUMBER = re.compile(r"\d+(\.\d*)?(e-?\d+)?")
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_EXCEL_EPOCH = date(1899, 12, 30)
_ANY_ORDER = "any"


@dataclass(frozen=True)
class Stamp:
    """One parsed date cell: its day under each date order that fits, and its time of day."""

    readings: dict[str, date]
    clock: str = ""
    in_utc: bool = False


@dataclass(frozen=True)
class Dates:
    """A column's days (NaT where a cell is no date), and remarks on how they were read."""

    days: np.ndarray
    remarks: tuple[str, ...] = ()

    def notes(self, source: str) -> list[Note]:
        """The remarks as notes about the file `source`. None of them is a warning."""
        return [Note("dates", "", f"In {source}, {text}.", warning=False) for text in self.remarks]


def is_date(cell: str) -> bool:
    """Whether a cell is a written date. Day numbers, which could be prices, do not count."""
    if len(cell) < 6 or (_PLAIN_NUMBER.fullmatch(cell) and not _COMPACT.fullmatch(cell)):
        return False
    return _written_stamp(cell) is not None


def is_serial(cell: str) -> bool:
    """Whether a cell could be an Excel day number or a Unix time."""
    return _serial_stamp(cell) is not None


def has_clock(cell: str) -> bool:
    """Whether a date has a time of day other than midnight."""
    stamp = _stamp(cell)
    return bool(stamp and stamp.clock.strip("0:."))


def parse_dates(
    cells: pa.ChunkedArray, order: str, place: Callable[[int], str], ahead: bool = False
) -> Dates:
    """Parse a column of dates, all in the same order of day, month and year.

    `order` is "dmy", "mdy" or "ymd", or "auto" for the only one that fits every cell. `place(row)`
    names a row in an error message. A year of two digits is the latest such year up to next year,
    or up to 30 years from now if the dates may lie `ahead`.
    """
    try:
        iso = pc.if_else(pc.equal(cells, ""), None, cells).cast(pa.date32())
        days = iso.to_numpy().astype("datetime64[D]")
        days[(days < np.datetime64("1700")) | (days >= np.datetime64("2200"))] = "NaT"
        return Dates(days)
    except pa.ArrowInvalid:
        pass
    texts, codes = factorised(cells)
    stamps = [_stamp(text, ahead) for text in texts]
    open_stamps = {
        text: stamp
        for text, stamp in zip(texts, stamps, strict=True)
        if stamp and _ANY_ORDER not in stamp.readings
    }
    remarks = []
    if open_stamps:
        order = _settle_order(open_stamps, order, lambda text: place(pc.index(cells, text).as_py()))
        text, stamp = next(iter(open_stamps.items()))
        remarks.append(f"dates are read {_ORDER_NAMES[order]} ({text} is {stamp.readings[order]})")
    days = np.array(
        [stamp and stamp.readings.get(_ANY_ORDER, stamp.readings.get(order)) for stamp in stamps],
        dtype="datetime64[D]",
    )
    if (swapped := _first_swapped(days)) is not None:
        raise InputError(
            f"{place(pc.index(cells, texts[swapped]).as_py())}: the date {texts[swapped]} is out "
            "of sequence. Day and month are swapped wherever the day is 12 or less, as happens "
            "when a spreadsheet opens a file from another locale. Use the original file."
        )
    if _are_eastern_midnights(stamps, days):
        days += np.timedelta64(1, "D")
        remarks.append("UTC times from Sunday to Thursday are read as the next day's local date")
    return Dates(days[codes], tuple(remarks))


def _settle_order(stamps: dict[str, Stamp], order: str, place: Callable[[str], str]) -> str:
    """The one order of day, month and year that reads all the dates. Two, or none, is an error."""
    possible = set(_ORDER_NAMES) if order == "auto" else {order}
    reason = f"{setting('date_order')} is {order}. Change that, or correct the date"
    for text, stamp in stamps.items():
        remaining = possible & stamp.readings.keys()
        if not remaining:
            raise InputError(
                f"{place(text)}: the date {text} cannot be read "
                f"{' or '.join(_ORDER_NAMES[name] for name in sorted(possible))}, but {reason}."
            )
        if remaining != possible:
            possible, reason = remaining, f"{text} must be. Write all dates in one order"

    def typical_step(name: str) -> float:
        days = [stamp.readings[name].toordinal() for stamp in stamps.values()]
        return float(np.median(np.abs(np.diff(days)))) if len(days) > 1 else 0.0

    # With two-digit years, the reading that takes the day for the year leaps a year every row.
    possible = {name for name in possible if typical_step(name) < 300} or possible
    for text, stamp in stamps.items():
        meanings = {name: stamp.readings[name] for name in sorted(possible)}
        if len(set(meanings.values())) > 1:
            choices = " or ".join(f"{day} ({name})" for name, day in meanings.items())
            raise InputError(
                f"{place(text)}: the date {text} could be {choices}, and no other date in the "
                f"file settles it. Set {setting('date_order')} to {' or '.join(meanings)}."
            )
    return min(possible)


def _first_swapped(days: np.ndarray) -> int | None:
    """The first date whose day and month a spreadsheet has swapped, or None.

    The sign is a column that is out of sequence, but in sequence once they are swapped back.
    """

    def in_sequence(dates: np.ndarray) -> bool:
        steps = np.diff(dates).astype(int)
        return bool((steps >= 0).all() or (steps <= 0).all())

    known = np.flatnonzero(~np.isnat(days))
    if len(known) < 20 or in_sequence(days[known]):
        return None
    exchanged = np.array(
        [date(d.year, d.day, d.month) if d.day <= 12 else d for d in days[known].tolist()],
        dtype="datetime64[D]",
    )
    return int(known[(exchanged != days[known]).argmax()]) if in_sequence(exchanged) else None


def _are_eastern_midnights(stamps: list[Stamp | None], days: np.ndarray) -> bool:
    """Whether the times are local midnights east of Greenwich, which UTC puts a day early."""
    if not all(stamp.in_utc and stamp.clock >= "11" for stamp in stamps if stamp):
        return False
    weekdays = {day.weekday() for day in days.tolist() if day}
    return 6 in weekdays and not weekdays & {4, 5}


def _stamp(text: str, ahead: bool = False) -> Stamp | None:
    return _written_stamp(text, ahead) or _serial_stamp(text)


@lru_cache(maxsize=100_000)
def _written_stamp(text: str, ahead: bool = False) -> Stamp | None:
    """Parse a date written in figures or with a month's name, perhaps with a time."""
    text = re.sub("[\u2010-\u2015\u2212]", "-", clean(text)).strip("'=\"")
    clock, in_utc = "", False
    if time := _CLOCK.search(text):
        text, clock = text[: time.start()], time["clock"]
        zone = (time["zone"] or "") + (time["offset"] or "")
        in_utc = bool(zone) and not re.sub(r"UTC|GMT|[Z+0:]", "", zone)
    readings = {}
    for order, (year, month, day) in _year_month_day(text).items():
        try:
            readings[order] = date(_full_year(year, ahead), int(month), int(day))
        except ValueError:
            continue
    return Stamp(readings, clock, in_utc) if readings else None


def _year_month_day(text: str) -> dict[str, tuple[str, str, str]]:
    """The year, month and day in `text`, under each date order that could apply."""
    # A weekday may stand before a date in figures.
    figures = re.sub(r"^[^\W\d]+\.?,? (?=\d+[-/.]\d+[-/.]\d)", "", text)
    if match := _COMPACT.fullmatch(figures) or _NUMERIC.fullmatch(figures):
        first, second, third = match.groups()
        if len(first) == 4:
            return {_ANY_ORDER: (first, second, third)}
        return {
            "dmy": (third, second, first),
            "mdy": (third, first, second),
            "ymd": (first, second, third),
        }
    numbers = re.findall(r"\d{1,5}", text)
    words = [word_key(word) for word in re.findall(r"[^\W\d_]+", text)]
    months = [_MONTHS[stem] for word in words for stem in (word[:3], word[:4]) if stem in _MONTHS]
    if len(numbers) != 2 or not months or len(words) > 4:
        return {}
    # The last, because the Spanish for Tuesday begins like March.
    month = str(months[-1])
    day, year = sorted(numbers, key=lambda number: len(number) == 4)
    return {_ANY_ORDER: (year, month, day)}


def _full_year(text: str, ahead: bool) -> int:
    if len(text) == 2:
        latest = date.today().year + (30 if ahead else 1)
        return latest - (latest - int(text)) % 100
    if len(text) != 4 or not 1700 <= int(text) < 2200:
        raise ValueError(text)
    return int(text)


def _serial_stamp(text: str) -> Stamp | None:
    """Parse an Excel day number, or a Unix time in seconds, milliseconds or nanoseconds."""
    if not _PLAIN_NUMBER.fullmatch(text):
        return None
    number = float(text)
    if 10_000 <= number < 73_000:
        moment = _EXCEL_EPOCH + timedelta(days=int(number))
        return Stamp({_ANY_ORDER: moment}, f"{number % 1:.5f}")
    for ticks_per_second in (1, 1e3, 1e9):
        if 3e8 <= number / ticks_per_second < 4e9:
            utc = datetime.fromtimestamp(number / ticks_per_second, UTC)
            return Stamp({_ANY_ORDER: utc.date()}, f"{utc:%H:%M:%S}", in_utc=True)
    return None
