"""The tables of a book's risk and stress tests, as a command or a run writes them."""

import math
from collections.abc import Iterable

import pandas as pd

from mhngarch.book.marks import MarkedBook
from mhngarch.book.risk import RiskTables
from mhngarch.book.stress import ladder, worst_spans
from mhngarch.output.notes import Note, by_severity
from mhngarch.output.tidy import note_rows

TABLES = (
    *("risk_summary", "risk_left_out", "risk_underlyings", "risk_groups", "risk_positions"),
    *("risk_ladder", "risk_worst", "risk_notes"),
)
# A report on its own adds these. One that does not apply has no rows.
REPORT_TABLES = (
    *("risk_horizons", "risk_limits", "risk_trade", "risk_change", "risk_gains", "risk_history"),
    *("risk_currencies", "risk_scenarios", "risk_columns"),
)


def written_tables(
    book: MarkedBook, risk: RiskTables, more_notes: Iterable[Note] = ()
) -> dict[str, pd.DataFrame]:
    """The `TABLES` of a book's risk, by their files' names without `.csv`."""
    notes = [*book.risk_notes(risk.summary["horizon"]), *more_notes]
    held = {"", *book.joint.market.tickers}
    notes += [note for note in book.today.checks.all_notes if note.ticker in held]
    holdings = book.holdings
    about = {"date": book.today.date, "file": holdings.source, "currency": book.currency}
    about |= {"ticker": book.joint.market.index_ticker, "left_out": len(book.left_out)}
    about |= dict.fromkeys(("nav", "beta"), math.nan)
    parts = (book.left_out, risk.underlyings, risk.groups, risk.positions)
    tables = [
        pd.DataFrame([about | risk.summary.to_dict()]),
        *(table.reset_index() for table in parts),
        ladder(book),
        worst_spans(book),
        note_rows(by_severity(notes), graded=True),
    ]
    return dict(zip(TABLES, tables, strict=True))
