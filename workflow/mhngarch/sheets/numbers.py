"""Parse numbers in the formats that vendors and spreadsheets write.

The patterns run in Arrow (RE2 syntax) over whole columns.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mhngarch.errors import InputError
from mhngarch.sheets.options import setting

_MISSING = (
    r"(?i)^([-.?*_\x{2013}\x{2014}]*|n[./]?[ad]\.?|<na>|<empty>|-?nan|nat|null|\(null\)|none|nil"
    r"|missing|\\n|k\.a\.|#n/a.*|#[a-z/0]+[!?]|#name\?|#nv|#n/[bd]|\$\$er.*|closed|holiday"
    r"|.*\b(dividends?|stock splits?|capital gains?)\b.*)$"
)
_CURRENCY = r"(?:[A-Z]{0,2}\p{Sc}|[A-Z]{3}|GB[pX]|zł|kr\.?|Fr\.|Rs\.?|円|元)"
_SPACES = r"[ '\x{2019}]"
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_NUMBER_LIKE = re.compile(
    r"[-+(=\"'\u2212]*(\D{0,4}\s?)?[.,]?\d[\d.,'\s]*(e[-+]?\d+)?\s?\D{0,4}", re.I
)
_MARK_NAMES = {".": "point", ",": "comma"}


def _other(mark: str) -> str:
    """The thousands separator that goes with the decimal `mark`."""
    return "," if mark == "." else "."


def _valid(mark: str) -> str:
    """A pattern for a number with decimal `mark`, and digits grouped in threes or India's twos."""
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{_other(mark)}]\d{{2,3}})*[{_other(mark)}]\d{{3}})"
    return rf"^[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}$"


@dataclass(frozen=True)
class NumberColumn:
    """A column to parse. `cells` come from `bare_numbers`.

    Messages name the column as `ticker`, one of its cells as a `noun`, and a row by `place(row)`.
    """

    ticker: str
    cells: pa.ChunkedArray
    place: Callable[[int], str]
    noun: str = "price"


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number in any spelling, perhaps with a currency or a unit."""
    return bool(_NUMBER_LIKE.fullmatch(cell))


def bare_numbers(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Strip currencies, quotes and spaces from numbers, and turn missing values into nulls.

    Text stays text, since its decimal mark is not yet known.
    """
    if pa.types.is_floating(cells.type):
        return cells
    cells = pc.if_else(pc.equal(cells, ""), None, cells)
    if _as_floats(cells) is not None:
        return cells
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        cells = pc.utf8_normalize(cells, "NFKC")
    cells = pc.if_else(pc.match_substring_regex(cells, _MISSING), None, cells)
    if _as_floats(cells) is not None:
        return cells
    for pattern, replacement in (
        (r"""^(?:'|=")([^"]*)"?$""", r"\1"),
        (r"^\((.*)\)$", r"-\1"),
        (r"^\x{2212}", "-"),
        (r"^\+", ""),
        (r"^([\d.,]*\d)-$", r"-\1"),
        (rf"^(-?){_CURRENCY}{_SPACES}*([-\d.])", r"\1\2"),
        (rf"(\d){_SPACES}*{_CURRENCY}$", r"\1"),
        (rf"{_SPACES}(\d{{3}})", r"\1"),
    ):
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    return cells


def holds_only_text(cells: pa.ChunkedArray) -> bool:
    """Whether a column of `bare_numbers` has some cells, and no number among them."""
    if pa.types.is_floating(cells.type) or cells.null_count == len(cells):
        return False
    pattern = r"^[-+]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?$"
    return all(_first_match(part, pattern) is None for part in (cells[:20], cells))


def parse_numbers(
    columns: list[NumberColumn],
    decimal: str,
    context: Iterable[pa.ChunkedArray],
    plain_csv: bool,
    last_resort: str = "",
) -> list[np.ndarray]:
    """Parse columns of one file as floats, with NaN where a value is missing.

    `decimal` is ".", "," or "auto". With "auto", a column whose cells fit either mark (1.234) takes
    the mark of the other columns, then that of `context`, the file's remaining cells. Failing those
    it takes a point if `plain_csv` (see `Sheet`), then the mark `last_resort`, or else is refused.
    """
    marks = [decimal if decimal != "auto" else _own_mark(column) for column in columns]
    candidates = (
        (column, row)
        for column, mark in zip(columns, marks, strict=True)
        if not mark and (row := _first_match(column.cells, r"^[-+]?\d+[.,]\d{3}$")) is not None
    )
    shared = "."
    if ambiguous := next(candidates, None):
        column, row = ambiguous
        evidence = set(filter(None, marks)) or {
            mark for cells in context for mark in ".," if _proof(_figures(cells), mark) is not None
        }
        # In an unquoted comma-separated file a point is decimal, unless 984 stands beside 1.002.
        if not evidence and plain_csv and _first_match(column.cells, r"^\d{3}$") is None:
            evidence = {"."}
        evidence = evidence or set(last_resort)
        if len(evidence) != 1:
            raise _ambiguity(column, row)
        (shared,) = evidence
    return [_floats(c, mark or shared, decimal) for c, mark in zip(columns, marks, strict=True)]


def _figures(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Cells such as `0,41%` and `32,88M` without their suffix."""
    return pc.replace_substring_regex(bare_numbers(cells), r" ?[%KMB]$", "")


def _first_match(cells: pa.ChunkedArray, pattern: str) -> int | None:
    """The first row whose text matches `pattern`, or None."""
    if pa.types.is_floating(cells.type):
        return None
    row = pc.index(pc.match_substring_regex(cells, pattern), True).as_py()
    return row if row >= 0 else None


def _proof(cells: pa.ChunkedArray, mark: str) -> int | None:
    """The first row that is a number only if `mark` is the decimal mark."""
    # The first few prices nearly always tell, which spares a pass over the column.
    first = max(pc.index(cells.is_valid(), True).as_py(), 0)
    for part in (cells[first : first + 20], cells[first:]):
        fits = pc.match_substring_regex(part, _valid(mark))
        fits_other = pc.match_substring_regex(part, _valid(_other(mark)))
        if (row := pc.index(pc.and_not(fits, fits_other), True).as_py()) >= 0:
            return first + row
    return None


def _own_mark(column: NumberColumn) -> str:
    """The decimal mark that the column's own cells prove, or "" if either would do."""
    cells = column.cells
    if pa.types.is_floating(cells.type):
        return ""
    marks = "." if _as_floats(cells) is not None else ".,"
    proofs = {mark: row for mark in marks if (row := _proof(cells, mark)) is not None}
    if len(proofs) == 2:
        first, second = sorted(proofs.values())
        raise InputError(
            f"{column.place(second)}: {column.ticker} is {cells[second]}, but an earlier "
            f"{column.noun} is {cells[first]}. Use either decimal points or decimal commas, "
            "not both."
        )
    return next(iter(proofs), "")


def _ambiguity(column: NumberColumn, row: int) -> InputError:
    text = column.cells[row].as_py()
    return InputError(
        f"{column.place(row)}: {column.ticker} is {text}, which could be {text.replace(',', '.')} "
        f"or {re.sub('[.,]', '', text)}, and nothing else in the file settles it. "
        f"Set {setting('decimal')} to '.' or ','."
    )


def _as_floats(cells: pa.ChunkedArray) -> np.ndarray | None:
    """The cells as floats if all are plain numbers with a decimal point, or else None."""
    try:
        # A cast that fails is slow, so try a few cells first.
        cells[:20].cast(pa.float64())
        return cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None


def _floats(column: NumberColumn, mark: str, decimal: str) -> np.ndarray:
    """Parse a column with the decimal `mark`, and refuse a cell that is not a finite number."""
    cells = column.cells
    values = _as_floats(cells) if mark == "." or pa.types.is_floating(cells.type) else None
    if values is None:
        row = pc.index(pc.match_substring_regex(cells, _valid(mark)), False).as_py()
        if row >= 0:
            raise _unreadable(column, row, mark, decimal)
        plain = pc.replace_substring(pc.replace_substring(cells, _other(mark), ""), mark, ".")
        values = plain.cast(pa.float64()).to_numpy()
    if np.isinf(values).any():
        raise _unreadable(column, int(np.isinf(values).argmax()), mark, "auto")
    return values


def _unreadable(column: NumberColumn, row: int, mark: str, decimal: str) -> InputError:
    text = str(column.cells[row])
    problem = f"is not a number. Correct the cell, or empty it if the {column.noun} is missing"
    if text.endswith("%") and column.noun == "price":
        problem = "looks like a return. Supply prices, not returns"
    elif decimal != "auto" and re.match(_valid(_other(mark)), text):
        problem = f"is not a number with a decimal {_MARK_NAMES[mark]}. Check {setting('decimal')}"
    return InputError(f"{column.place(row)}: {column.ticker} is {text[:40]!r}, which {problem}.")
