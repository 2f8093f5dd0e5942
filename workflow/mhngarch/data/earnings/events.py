"""Tell earnings from the other events in a calendar that lists several kinds."""

import re
from collections.abc import Mapping

import numpy as np

from mhngarch.data.earnings.timing import word_timing
from mhngarch.output.notes import Note, counted, listing

# The first that matches counts: an "Earnings Conference" is earnings, and a "Q3 Dividend" is not.
_KINDS = (
    ("earnings", r"earning"),
    (
        "other",
        r"divid|\bex[- ]?(div|date)|\bdiv\b|split|meeting|\b[ae]gm\b|versammlung"
        r"|(investor|analyst|markets?) day|roadshow|\bipo\b|record date|pay(ment|able)|^call$"
        r"|conference(?! call)|monthly",
    ),
    (
        "earnings",
        r"result|résultat|report|ergebnis|zahlen|bericht|quarter|interim|annual|(half|full).year"
        r"|\b(eps|er|(q[1-4]|[1-4]q|h[12]|[12]h|fy)\d*|10-?[qk])\b|決算|财报",
    ),
    ("", r"^((un)?confirmed|estimated?|expected|projected|tentative|actual)$"),
)


def event_kind(text: str) -> str | None:
    """Classify an event's description as "earnings" or "other".

    Returns "" for text that names no event, such as "confirmed", and None for unknown text.
    """
    for kind, pattern in _KINDS:
        if re.search(pattern, text.lower().replace("_", " ")):
            return kind
    return None if word_timing(text) is None else ""


def earnings_rows(
    columns: Mapping[str, list[str]], rows: int, source: str
) -> tuple[np.ndarray, list[Note]]:
    """A mask of the `rows` that are about earnings, and notes on those skipped.

    `columns` has the cells of each column that may name the event, by header. One such as "Type"
    may be about something else, and counts only if it names an event.
    """
    kinds = {header: list(map(event_kind, cells)) for header, cells in columns.items()}
    telling = [header for header, own in kinds.items() if "event" in header.lower() or any(own)]
    wanted, skipped = np.ones(rows, bool), dict[bool, list[str]]()
    for row in range(rows):
        found = {kinds[header][row]: columns[header][row] for header in telling}
        if "other" in found or (None in found and "earnings" not in found):
            wanted[row] = False
            skipped.setdefault("other" in found, []).append(found.get("other") or found[None])
    notes = []
    for is_known, names in skipped.items():
        message = (
            f"In {source}, other events than earnings are skipped in "
            f"{counted(len(names), 'row')}: {listing([n[:40] for n in dict.fromkeys(names)], 5)}."
        )
        advice = "" if is_known else " If some are earnings, call them Earnings."
        notes.append(Note("other_events", "", message + advice, warning=not is_known))
    return wanted, notes
