"""Split delimited text into cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

import pyarrow as pa
from pyarrow import csv as arrow_csv

from mhngarch.errors import InputError
from mhngarch.sheets.dates import is_date
from mhngarch.sheets.limits import MOST_TICKERS, require_cells, require_size
from mhngarch.sheets.sheet import HEAD_ROWS, Sheet, clean, gather_columns, head_of
from mhngarch.sheets.vocabulary import FIELDS, is_date_word, word_key

_SEPARATORS = ("\t", ";", "|", ",")
_SNIFFED_CHARACTERS = 2_000
# Each block adds a chunk to every column, so small blocks are slow on wide files.
_BLOCK_BYTES = 1 << 26
_LINES_ABOVE_HEADER = 5_000
HeaderTest = Callable[[list[str]], bool]


def delimited_sheet(data: bytes, source: str, is_header: HeaderTest | None = None) -> Sheet:
    """Split UTF-8 text into a sheet, detecting its separator.

    The separator is the one that leaves dates in cells of their own. For a table that need not have
    dates, pass `is_header`, which says whether a split line is the table's header.
    """
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = re.sub(rb'\A"?sep=.?"?(?=\n)', b"", data) if b"sep=" in data[:5] else data
    data, separator = _by_header(data, is_header) if is_header else _by_dates(data)
    lines = _first_lines(data)
    separator = separator or max(_SEPARATORS, key="".join(lines).count)

    if _lacks_row_name_header(lines, separator):
        data, lines[0] = separator.encode() + data, separator + lines[0]

    line_count = data.count(b"\n") + (not data.endswith(b"\n"))
    first_row = _cells("".join(lines[:1]), separator)
    require_cells(line_count, len(first_row), source)
    _refuse_huge_wide_table(first_row, line_count, source)
    widths = None
    columns = _regular_columns(data, separator, len(first_row), line_count)
    if columns is None:
        columns, widths = gather_columns(_rows(data, separator, source), source)
    plain_csv = separator == "," and not any('"' in line for line in lines[1:])
    return Sheet(source, head_of(columns), columns, "", widths, plain_csv, separator == ",")


def _first_lines(data: bytes) -> list[str]:
    return [line.decode() for line in islice(io.BytesIO(data), HEAD_ROWS)]


def _cells(line: str, separator: str) -> list[str]:
    """The cells of one line, or none if it cannot be parsed."""
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _separator(lines: list[str]) -> str | None:
    """The separator that leaves a date in its own cell in the most lines, or None."""

    def dated_rows(separator: str) -> int:
        starts = (line[:_SNIFFED_CHARACTERS] for line in lines if separator in line)
        rows = (_cells(start, separator) for start in starts)
        return sum(len(row) > 1 and any(is_date(clean(cell)) for cell in row) for row in rows)

    counts = {separator: dated_rows(separator) for separator in _SEPARATORS}
    best = max(counts, key=counts.__getitem__)
    if counts[best]:
        return best
    # Serial dates give no hint; a decimal comma would be missing from the header.
    filled = [line for line in lines if line.strip()]
    return next((s for s in _SEPARATORS[:3] if all(s in line for line in filled[-20:])), None)


def _by_header(data: bytes, is_header: HeaderTest) -> tuple[bytes, str | None]:
    """The text, and the separator under which some line is a header (None if no line is).

    Text whose lines are each one quoted cell, or are aligned with spaces, is rewritten as
    delimited.
    """
    for raw in islice(io.BytesIO(data), _LINES_ABOVE_HEADER):
        line = raw.decode().strip(" \n")
        for separator in (s for s in _SEPARATORS if s in line):
            if is_header(_cells(line, separator)):
                return data, separator
            if is_header(_cells("".join(_cells(line, ",")[:1]), separator)):
                return _unquoted_lines(data), separator
        if "  " in line and is_header(re.split(" {2,}", line)):
            return re.sub(rb" {2,}", b"\t", re.sub(rb"(?m)^ +| +$", b"", data)), "\t"
    return data, None


def _unquoted_lines(data: bytes) -> bytes:
    """The text without the quotation marks that enclose each whole line."""
    return "\n".join("".join(_cells(line, "\0")) for line in data.decode().split("\n")).encode()


def _by_dates(data: bytes) -> tuple[bytes, str | None]:
    """The text, and the separator that sets its dates apart (None if none does).

    Text that is aligned with spaces, or a CSV that a spreadsheet saved with each line quoted, is
    rewritten as delimited.
    """
    lines = _first_lines(data)
    if separator := _separator(lines):
        return data, separator
    unquoted = ["".join(_cells(line, ",")[:1]) for line in lines]
    if any(line.startswith('"') for line in lines) and (separator := _separator(unquoted)):
        return _unquoted_lines(data), separator
    # A header with as many separators as most rows makes it a CSV whose dates are inside its cells.
    for mark in _SEPARATORS:
        counts = [line.count(mark) for line in lines]
        headers = {line.count(mark) for line in lines if not re.search(r"\d\d", line)}
        if any(count > 2 and counts.count(count) > len(lines) / 2 for count in headers):
            return data, mark
    if any(is_date(word) and "," not in word for line in lines for word in line.split()[:2]):
        # Where wide gaps separate every cell, a single space is inside one: "Adj Close".
        aligned = not any(re.search(r"\S \S", line) for line in lines[-3:])
        gap = rb" {2,}" if aligned else rb" +"
        return re.sub(gap, b"\t", re.sub(rb"(?m)^ +| +$", b"", data)), "\t"
    return data, None


def _lacks_row_name_header(lines: list[str], separator: str) -> bool:
    """Whether the header has no cell above the dates, as when R's write.table wrote the file."""
    if len(lines) < 2 or not all(line.startswith('"') for line in lines):
        return False
    header, first = (_cells(line, separator) for line in lines[:2])
    one_short = len(first) == len(header) + 1 and bool(first[-1]) and is_date(first[0])
    return one_short and not is_date_word(header[0]) and not lines[1].rstrip().endswith('"')


def _refuse_huge_wide_table(header: list[str], line_count: int, source: str) -> None:
    """Refuse, before parsing it, a table whose header alone shows that it is too large."""
    if len(header) > MOST_TICKERS // 10 and not any(is_date(cell) for cell in header[:9]):
        names = set(header[1:])
        if not any(word_key(name) in FIELDS or "close" in name.lower() for name in names):
            require_size(line_count - 1, len(names), source)


def _regular_columns(
    data: bytes, separator: str, width: int, line_count: int
) -> list[pa.ChunkedArray] | None:
    """Parse with Arrow, which is quick. None unless every line is one row of `width` cells."""
    if not width or f'{separator} "'.encode() in data[:100_000]:
        return None
    names = [str(column) for column in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES, use_threads=False),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return table.columns if table.num_rows == line_count else None


def _rows(data: bytes, separator: str, source: str) -> Iterator[list[str]]:
    """Parse row by row with `csv`, which is slower than Arrow but allows uneven rows."""
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            spanned = reader.line_num - line
            if spanned > 1 and _swallows_rows(row, separator):
                raise csv.Error("a quotation mark is not closed")
            # Blank rows keep the row numbers in step with the lines.
            yield from [[]] * (spanned - 1)
            yield row
            line = reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{source}, line {line + 1} cannot be split into cells: {error}. "
            "Check the quotation marks on that line."
        ) from None


def _swallows_rows(row: list[str], separator: str) -> bool:
    """Whether a quoted cell runs on over lines of data, as after an unclosed quotation mark."""
    continued = (line for cell in row for line in cell.split("\n")[1:] if separator in line)
    return any(is_date(clean(part)) for line in continued for part in line.split(separator))
