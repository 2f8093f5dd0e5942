"""A grid of cells, whatever kind of file it came from."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mhngarch.errors import InputError
from mhngarch.sheets.limits import require_cells

HEAD_ROWS = 100
BLANKS = " \t\r\n\xa0\u2009\u202f\u3000\u200b\u200e\u200f\ufeff\x1a"
_CELLS_PER_BATCH = 2_000_000


class NoTableError(InputError):
    """A sheet has no rows with a date, like the cover sheet of a workbook."""


class EmptyFileError(NoTableError):
    """A file has at most a header, or dates without a price, as after a failed download."""


@dataclass(frozen=True)
class Sheet:
    """The cells of one table file, or of one sheet of a workbook.

    `source` names it in messages, and `title` is a workbook's name for it. `columns` hold every
    row, as text or as floats, and `head` repeats the top rows as text. `widths` is the number of
    cells in each row of a text file whose rows differ in length. `plain_csv` marks an unquoted
    comma-separated file, which cannot have decimal commas.
    """

    source: str
    head: list[list[str]]
    columns: list[pa.ChunkedArray]
    title: str = ""
    widths: np.ndarray | None = None
    plain_csv: bool = False
    comma_separated: bool = False
    is_frame: bool = False

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def text(self, column: int, first_row: int) -> pa.ChunkedArray:
        """A column from `first_row` on, as trimmed text."""
        cells = self.columns[column][first_row:].cast(pa.string())
        return pc.utf8_trim(cells.fill_null(""), BLANKS)

    def row(self, row: int) -> list[str]:
        """One row's cells as cleaned text."""
        if 0 <= row < len(self.head):
            return list(self.head[row])
        return [clean(str(column[row].as_py() or "")) for column in self.columns]

    def number(self, row: int) -> int:
        """A row's number for the user: from 1, and in a DataFrame without counting the header."""
        return row if self.is_frame else row + 1

    def place(self, row: int) -> str:
        """The file and line of a row, for a message."""
        return (
            f"{self.source}, {'row' if self.title or self.is_frame else 'line'} {self.number(row)}"
        )


def clean(cell: str) -> str:
    """A cell as one line of printable text, with single spaces and Unicode normalised (NFKC)."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)
    words = " ".join(cell.split())
    return words if words.isprintable() else "".join(filter(str.isprintable, words)).strip()


def text_column(cells: Iterable[str]) -> pa.ChunkedArray:
    """Strings as an Arrow column, the form that the parsers take."""
    return pa.chunked_array([list(cells)], pa.string())


def factorised(cells: pa.ChunkedArray) -> tuple[list[str], np.ndarray]:
    """The distinct cells in order of first appearance, and each cell's index among them."""
    distinct = pc.unique(cells)
    return distinct.to_pylist(), pc.index_in(cells, distinct).to_numpy()


def head_of(columns: Sequence[pa.ChunkedArray]) -> list[list[str]]:
    """The first `HEAD_ROWS` rows of text columns, cleaned, for `Sheet.head`."""
    tops = [column[:HEAD_ROWS].to_pylist() for column in columns]
    return [[clean(cell or "") for cell in row] for row in zip(*tops, strict=True)]


def gather_columns(
    rows: Iterable[Sequence[str]], source: str
) -> tuple[list[pa.ChunkedArray], np.ndarray]:
    """Turn rows of any length into padded columns, and return each row's length too.

    It works in batches, because a Python string takes five times the memory of an Arrow one.
    """
    remaining = iter(rows)
    chunks: list[list[pa.Array]] = []
    widths: list[int] = []
    while batch := list(islice(remaining, _CELLS_PER_BATCH // len(chunks) if chunks else 100)):
        cells = list(zip_longest(*batch, fillvalue=""))
        require_cells(len(widths) + len(batch), max(len(cells), len(chunks)), source)
        chunks += [[pa.repeat("", len(widths))] for _ in range(len(cells) - len(chunks))]
        for column, values in zip_longest(chunks, cells, fillvalue=None):
            assert column is not None
            column.append(pa.array(values or [""] * len(batch), pa.string()))
        widths += map(len, batch)
    return [pa.chunked_array(column) for column in chunks], np.array(widths)
