"""Whether an announcement comes before the close or after it, from a word or a time of day."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

import pandas as pd

from mhngarch.data.exchange import DEFAULT_EXCHANGE, closing_time
from mhngarch.sheets.vocabulary import word_key

_UNKNOWN = re.compile(
    r"|na|nan|nat|none|null|unknown|unspecified|unconfirmed|tbd|tba|tns|tas|(time)?notsupplied"
    r"|transferagentsystem|notavailable"
)
# News during the session moves that day's close, as news before the open does.
_BEFORE = re.compile(
    r"(time)?(b|bmo|bto|bo|am|dmh|dmt|morning|open|intraday|dur(ing.*|mkt)|markethours|vorborslich"
    r"|(before|bef|pre)(the)?(market|mkt|trading)?(open|opens|opening)?(bell|hours|close)?)"
)
_AFTER = re.compile(
    r"(time)?(a|amc|ac|ah|pm|evening|close|nachborslich"
    r"|(after|aft|post)(the)?(market|mkt|trading)?(close|closes|closing)?(bell|hours?)?)"
)
_CLOCK = re.compile(
    r"(?:^|(?<=\d)T|,?\s+at\s+|[\s,]+)(?P<hour>\d{1,2})"
    r"(?=:\d\d|\s*[AP]\.?M)(?::(?P<minute>\d\d)(?::\d\d(?:[.,]\d+)?)?)?\s*(?:(?P<half>[AP])\.?M\.?)?"
    r"\s*\(?(?P<zone>[A-Z]{1,4})?\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?\)?$",
    re.IGNORECASE,
)
_ZONES = {
    name: zone
    for zone, names in {
        "UTC": "Z UTC GMT",
        "America/New_York": "ET EST EDT EASTERN",
        "America/Chicago": "CT CDT CST CENTRAL",
        "America/Denver": "MT MDT MST",
        "America/Los_Angeles": "PT PDT PST PACIFIC",
        "Europe/London": "BST",
        "Europe/Berlin": "CET CEST MEZ MESZ",
        "Asia/Kolkata": "IST",
        "Asia/Hong_Kong": "HKT SGT",
        "Asia/Tokyo": "JST KST",
        "Australia/Sydney": "AET AEST AEDT",
    }.items()
    for name in names.split()
}
# Yahoo's suffixes, by the calendar that has their hours.
_SUFFIXES = """XNYS US OQ PK UN WS, XTSE TO V NE CN, XMEX MX, BVMF SA, XBUE BA, XSGO SN, XLON L IL,
    XDUB IR, XETR DE F, XPAR PA, XAMS AS, XBRU BR, XLIS LS, XMIL MI, XMAD MC, XSWX SW, XWBO VI,
    XSTO ST, XHEL HE, XCSE CO, XOSL OL, XICE IC, XWAR WA, XPRA PR, XBUD BD, XBSE RO, ASEX AT,
    XIST IS, XTAE TA, XSAU SR, XJSE JO, XBOM NS BO, XBKK BK, XKLS KL, XSES SI, XIDX JK, XPHS PS,
    XHKG HK, XSHG SS SZ, XTAI TW TWO, XKRX KS KQ, XTKS T, XASX AX, XNZE NZ"""
_EXCHANGES = {
    suffix: exchange
    for exchange, *suffixes in map(str.split, _SUFFIXES.split(","))
    for suffix in suffixes
}
_HOUR = timedelta(hours=1)


class Clock(NamedTuple):
    """A time of day. `zone_name` is its zone as written: CST and IST depend on the market."""

    time: time
    zone: tzinfo | None = None
    zone_name: str = ""

    def in_utc(self, day: date) -> datetime | None:
        """This time on `day`, converted to UTC; None if its zone is not known."""
        return datetime.combine(day, self.time, self.zone).astimezone(UTC) if self.zone else None


def named_zone(name: str) -> tzinfo | None:
    """The time zone for a name such as ET, Europe/Berlin, UTC+8 or -05:00; None if unknown."""
    offset = re.fullmatch(r"(?:[A-Z]{1,4})? ?([+-])(0?\d|1[0-4]):?([0-5]\d)?", name.upper())
    if offset:
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(size if offset[1] == "+" else -size)
    try:
        return ZoneInfo(_ZONES.get(name.upper().removesuffix(" TIME"), name))
    except (KeyError, ValueError, OSError):
        return None


def word_timing(cell: str) -> str | None:
    """Read a word such as BMO or "after close" as "before" or "after".

    Returns "" for a blank or a word such as TBD, and None for text that is not understood.
    """
    key = word_key(cell)
    for timing, pattern in (("", _UNKNOWN), ("before", _BEFORE), ("after", _AFTER)):
        if pattern.fullmatch(key):
            return timing
    return None


def split_clock(cell: str) -> tuple[str, Clock | None]:
    """Split a cell into the text before its time of day, and that time (None if absent)."""
    if re.fullmatch(r"\d{10}(\d{3})?", cell):
        moment = datetime.fromtimestamp(int(cell[:10]), UTC)
        return str(moment.date()), Clock(moment.time(), UTC)
    if re.fullmatch(r"\d{5}\.\d+", cell):  # A spreadsheet's day number.
        minutes = min(round(float(cell) % 1 * 1440), 1439)
        return cell[:5], Clock(time(*divmod(minutes, 60)))
    found = _CLOCK.search(cell)
    if not found:
        return cell, None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"].upper() == "P")
    if hour > 23 or minute > 59 or int(found["hours"] or 0) > 14:
        return cell, None
    if found["sign"]:
        name = f"{found['sign']}{found['hours']}:{found['minutes'] or '00'}"
    else:
        name = (found["zone"] or "").upper()
    return cell[: found.start()], Clock(time(hour, minute), named_zone(name), name)


def clock_timing(day: date, clock: Clock, ticker: str) -> tuple[date, str | None]:
    """The day and the timing on the stock's own market. Midnight stands for no time, and gives "".

    The timing is None where the time cannot settle it: on a market that is not known, and on the
    last whole hour before the close, since some vendors drop the minutes.
    The ticker's suffix tells the market. Without one it is New York, unless the time is written
    in a zone east of Greenwich: that market is taken to close at 16:00.
    """
    suffix = ticker.rpartition(".")[2].upper() if "." in ticker else ""
    exchange = _EXCHANGES.get(suffix)
    if clock.time == time(0):
        return day, ""
    if not exchange and re.fullmatch(r"[A-Z]{2,3}", suffix):  # One letter is a share class.
        return day, None
    moment = datetime.combine(day, clock.time, clock.zone)
    if not exchange and (moment.utcoffset() or timedelta(0)) > timedelta(0):
        close = datetime.combine(day, time(16), clock.zone)
    else:
        exchange = exchange or DEFAULT_EXCHANGE
        usual = closing_time(exchange, pd.Timestamp(day))
        is_local = clock.zone is None or clock.zone_name == usual.tzname()
        moment = moment.replace(tzinfo=usual.tz) if is_local else moment.astimezone(usual.tz)
        close = closing_time(exchange, pd.Timestamp(moment.date())).to_pydatetime()
    if moment.time() == time(0):
        return moment.date(), ""
    if not clock.time.minute and moment < close <= moment + _HOUR:
        return moment.date(), None
    return moment.date(), "after" if moment >= close else "before"
