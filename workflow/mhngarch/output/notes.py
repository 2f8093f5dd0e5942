"""Warnings as records: their severity, and how they are merged and issued."""

import sys
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from mhngarch.grouping import grouped

SEVERITIES = ("serious", "caution", "routine")
# Serious: some result is missing or not to be used. Routine: no action is needed.
# Serious, and a corrected file or setting would remove it. Only these stop `--strict`.
_DOUBTFUL_INPUT = {
    *("price_unit", "lone_index_move", "repeated_index", "split", "unadjusted_split"),
    *("stale_prices", "skipped_sessions", "repeated_day", "no_new_day", "time_zone"),
    *("days_per_year", "common_window", "too_short", "left_out", "frozen"),
    *("failed_fit", "collapsed", "incomplete_model", "implausible_forecast"),
    *("refused_chain", "no_options", "percent", "daily_returns", "book_price", "book_date"),
}
# Serious, but right input gives it too: the market has outrun the model, or the model is unsure.
_DOUBTFUL_MODEL = {
    *("lagging_variance", "correlated_shocks", "not_converged", "second_peak"),
    *("extreme_leverage", "poor_calibration"),
}
_ROUTINE = {
    *("bound", "curvature", "guard", "late_listing", "no_stocks", "calendar"),
    *("american", "rate", "dividends"),
}
_FEWEST_TO_MERGE = {"serious": 6, "caution": 3, "routine": 3}
_MOST_QUOTED = 5


@dataclass(frozen=True)
class Note:
    """One finding about the input or a result.

    `kind` is a key that sets its severity. `ticker` is empty if it is about no single series.
    With `warning` false it only records what was done, and is never issued as a warning.
    """

    kind: str
    ticker: str
    message: str
    warning: bool = True

    @property
    def severity(self) -> str:
        """One of "serious", "caution" or "routine", by its kind."""
        if not self.warning or self.kind in _ROUTINE:
            return "routine"
        return "serious" if self.doubts_input or self.kind in _DOUBTFUL_MODEL else "caution"

    @property
    def doubts_input(self) -> bool:
        """Whether it warns that the input is probably wrong, and not of the market or the model."""
        return self.warning and self.kind in _DOUBTFUL_INPUT


def listing(items: Sequence[object], most: int = 8) -> str:
    """The first few items, for a message."""
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(number: int, noun: str) -> str:
    """The number with its noun, in the plural where needed: "1 day", "2 days"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def by_severity(notes: Iterable[Note]) -> list[Note]:
    """Each note once, the serious first."""
    return sorted(dict.fromkeys(notes), key=lambda note: SEVERITIES.index(note.severity))


def _merge(notes: list[Note]) -> Note:
    """One note for several of a kind: the first and a list of tickers, or else their messages."""
    first = notes[0]
    tickers = list(dict.fromkeys(note.ticker for note in notes))
    if first.ticker:
        message = f"{first.message} Likewise: {listing(tickers[1:], 40)}."
    else:
        message = " ".join(note.message for note in notes[:_MOST_QUOTED])
        if rest := notes[_MOST_QUOTED:]:
            message += f" Not shown: {len(rest):,} more of this kind."
    return Note(first.kind, ", ".join(tickers), message, first.warning)


def merged(notes: Iterable[Note]) -> list[Note]:
    """The serious first. Many notes of one kind become one, whose `ticker` lists them all."""
    groups = grouped(dict.fromkeys(notes), lambda note: (note.kind, note.warning, not note.ticker))
    result = []
    for group in groups.values():
        # Several notes about one ticker say different things.
        subjects = {note.ticker or note.message for note in group}
        result += [_merge(group)] if len(subjects) >= _FEWEST_TO_MERGE[group[0].severity] else group
    return by_severity(result)


def _caller_level() -> int:
    """The stack level of the first frame outside this package, which is the user's line."""
    package, frame, level = str(Path(__file__).parents[1]), sys._getframe(1), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    return level


def warn(notes: Iterable[Note], category: type[Warning]) -> None:
    """Issue the notes that are warnings, merged. Each keeps its note's kind and severity."""
    for note in merged(note for note in notes if note.warning):
        warning = category(note.message)
        vars(warning).update(severity=note.severity, kind=note.kind, doubts_input=note.doubts_input)
        warnings.warn(warning, stacklevel=_caller_level())
