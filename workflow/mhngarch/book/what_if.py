"""A book after a list of trades, and the change that they make to its VaR and ES."""

from dataclasses import replace

import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.book.common_paths import (
    CONTRACT,
    TERMS,
    marked_again,
    matched,
    smoothed_var,
    with_columns,
)
from mhngarch.book.marks import MarkedBook
from mhngarch.book.risk import tail_figures
from mhngarch.output.notes import Note

# A figure from other paths that is within this share of the reported one is scaled to it.
_SCALED = 0.1


def traded(book: MarkedBook, trades: MarkedBook) -> tuple[MarkedBook, list[Note]]:
    """The book with the trades added to its holdings, and the warnings about the trades.

    A contract that is held keeps its mark. A trade without a group joins the contract's, if it is
    held in only one.
    """
    held, new = with_columns(book.table, TERMS), with_columns(trades.table, [*TERMS, "mark"])
    lone = held.drop_duplicates([*CONTRACT, "group"]).drop_duplicates(CONTRACT, keep=False)
    new["group"] = new["group"].mask(new["group"] == "", matched(new, lone, "group").fillna(""))
    # Those that only the model could mark are marked again, so that the warning names no other.
    own = new.pop("implied_vol").mask(new.pop("mark") == "model")
    new["implied_vol"] = matched(new, held, "implied_vol").fillna(own)
    keys = [name for name in TERMS if name not in ("quantity", "implied_vol")]
    grouped = pd.concat([held, new]).groupby(keys, dropna=False, sort=False, as_index=False)
    table = grouped.agg(quantity=("quantity", "sum"), implied_vol=("implied_vol", "first"))
    after = marked_again(book.today, table, book.currency, book.joint.market.tickers)
    notes = [note for note in trades.notes if note.kind != "model_mark" and note not in book.notes]
    notes += [note for note in after.notes if note.kind == "model_mark"]
    return after, [replace(note, message=f"Of the trades: {note.message}") for note in notes]


def risks_after(reported: Floats, before: Floats, after: Floats, level: float) -> dict[str, float]:
    """The reported VaR and ES, changed as they change from `before` to `after` on common paths.

    The change is scaled as the reported figure is to the one before, so that closing the book
    leaves no risk.
    """
    first, second = (
        tail_figures(own, level) | {"VaR": smoothed_var(own, level)} for own in (before, after)
    )
    risks = {}
    for name, figure in tail_figures(reported, level).items():
        near = abs(figure - first[name]) < _SCALED * abs(first[name])
        change = second[name] - first[name]
        risks[name] = second[name] * (figure / first[name]) if near else figure + change
    return risks
