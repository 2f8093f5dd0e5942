"""Find the column, such as a ticker or an exchange, that tells rows of the same date apart.

It is recognised by its cells, since its header may be any word.
"""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mhngarch.data.layouts.one_security import typical
from mhngarch.data.layouts.rows import DatedRows
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.numbers import holds_only_text
from mhngarch.sheets.sheet import factorised
from mhngarch.sheets.vocabulary import first_of, word_key

Groups = list[tuple[str, np.ndarray]]
_ENOUGH_ROWS = 100_000


def _is_code(cells: pa.ChunkedArray) -> bool:
    """Whether every cell is a whole number of up to nine digits, as a security's code is."""
    return bool(pc.all(pc.match_substring_regex(cells, r"^\d{1,9}$")).as_py())


def _tells_apart(cells: pa.ChunkedArray, days: np.ndarray) -> bool:
    """Whether a column of labels has one row for each date and label. Clock times do not count."""
    if re.match(r"\d+:\d\d", cells[0].as_py()) or not (_is_code(cells) or holds_only_text(cells)):
        return False
    labels, codes = factorised(cells)
    pairs = days.view(np.int64) * len(labels) + codes
    most_on_a_day = np.unique(days, return_counts=True)[1].max()
    return len(labels) <= 2 * most_on_a_day and len(np.unique(pairs)) == len(pairs)


def key_column(found: DatedRows, columns: list[int]) -> int | None:
    """The first of `columns` whose labels tell the rows of each date apart, or None."""
    days = found.days[:_ENOUGH_ROWS]
    if len(np.unique(days)) > 0.8 * len(days):
        return None
    for column in columns:
        cells = found.text(column)[:_ENOUGH_ROWS]
        if len(pc.unique(cells)) < len(cells) and _tells_apart(cells, days):
            return column
    return None


def first_label_rows(found: DatedRows, column: int) -> np.ndarray:
    """The positions of the rows that have the same label in `column` as the first row."""
    return np.flatnonzero(factorised(found.text(column))[1] == 0)


def separates_securities(found: DatedRows, column: int, prices: np.ndarray) -> bool:
    """Whether the labels in `column` are securities, and not times of day.

    A security's price is nearer to its own last price than to other labels' prices on the same day.
    """
    days, codes = found.days[:_ENOUGH_ROWS], factorised(found.text(column)[:_ENOUGH_ROWS])[1]
    logs = np.log(np.where(prices > 0, prices, np.nan)[:_ENOUGH_ROWS])

    def steps(within: np.ndarray, along: np.ndarray) -> float:
        order = np.lexsort((along, within))
        return typical(np.diff(logs[order])[within[order][1:] == within[order][:-1]])

    return steps(codes, days) < steps(days, codes)


def constant_code(found: DatedRows, columns: list[int]) -> int | None:
    """The first of `columns` that holds the same security code on every row, or None.

    A code is a number of four to six digits, as on Asian exchanges.
    """
    for column in columns:
        cells = pc.unique(found.text(column)).to_pylist()
        if len(found.days) > 1 and len(cells) == 1 and re.fullmatch(r"\d{4,6}", cells[0]):
            return column
    return None


def close_among(labels: list[str]) -> str | None:
    """The label of the close, if most `labels` are fields such as open, close and volume."""
    if 2 * sum(word_key(label) in words.FIELDS for label in labels) <= max(len(labels), 2):
        return None
    at = first_of(words.PRICE_FIELDS, dict(enumerate(labels)))
    return None if at is None else labels[at]


def main_rows(
    found: DatedRows, headers: dict[int, str], groups: Groups, doubled: list[str]
) -> tuple[Groups, list[Note]]:
    """Keep one row a day for each of the `doubled` tickers, which have several.

    A second column of labels, such as a series or an exchange, must tell those prices apart. The
    label that the most tickers have is kept, or the close if the labels are fields.
    """
    rows: dict[str, np.ndarray] = {}
    for name, own_rows in groups:
        rows[name] = np.union1d(rows[name], own_rows) if name in rows else own_rows
    keys = (
        column
        for column, header in headers.items()
        if word_key(header) not in (*words.TIME, *words.PRICE_FIELDS)
        and holds_only_text(cells := found.text(column))
        and all(_tells_apart(cells.take(rows[name]), found.days[rows[name]]) for name in doubled)
    )
    if (column := next(keys, None)) is None:
        return groups, []
    labels, codes = factorised(found.text(column))
    source = found.sheet.source
    users = np.bincount(np.concatenate([np.unique(codes[own]) for own in rows.values()]))
    if close := close_among(labels):
        users[labels.index(close)] = len(rows) + 1
    dropped = []
    for name in dict.fromkeys(doubled):
        own = sorted(np.unique(codes[rows[name]]), key=lambda code: -users[code])
        if users[own[0]] == users[own[1]]:
            raise InputError(
                f"{source} has several prices a day{name and ' for ' + name}, one for each "
                f"{headers[column]} ({listing([labels[code] for code in own], 4)}). Keep the rows "
                "of one, or give each a ticker of its own."
            )
        rows[name] = rows[name][codes[rows[name]] == own[0]]
        others = listing([labels[code] for code in own[1:]], 3)
        dropped.append(f"{labels[own[0]]} and not {others}{name and ' for ' + name}")
    message = (
        f"{source} has several prices a day, one for each {headers[column]}. Only the "
        f"{'close' if close else 'one that most tickers have'} is read: {listing(dropped, 3)}."
    )
    return list(rows.items()), [Note("second_key", "", message, warning=not close)]
