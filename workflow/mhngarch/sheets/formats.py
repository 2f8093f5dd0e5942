"""Open a file as sheets of cells, going by its content and not its name."""

import bz2
import gzip
import io
import lzma
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

import pandas as pd
import pyarrow as pa

from mhngarch.errors import InputError, file_errors
from mhngarch.output.notes import Note
from mhngarch.sheets.delimited import HeaderTest, delimited_sheet
from mhngarch.sheets.encoding import to_utf8
from mhngarch.sheets.limits import require_bytes, require_cells
from mhngarch.sheets.sheet import HEAD_ROWS, EmptyFileError, Sheet, clean, gather_columns, head_of
from mhngarch.sheets.suffixes import is_table

_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_ZIP = b"PK\x03\x04"
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)


def open_sheets(
    path: Path, source: str, encoding: str | None, is_header: HeaderTest | None = None
) -> tuple[list[Sheet], list[Note]]:
    """The sheets of a text, xlsx or Parquet file, which may be compressed, and notes on reading it.

    `source` names the file in messages. `is_header` is as in `delimited_sheet`.
    """
    data = _unpacked(path, source)
    if (len(data) < 1000 and data.strip() in (b"", b"[]", b"{}")) or data.isspace():
        raise EmptyFileError(f"{source} is empty. Export or download it again.")
    if data.startswith(_ZIP):
        return _workbook_sheets(data, source, is_header), []
    if data.startswith(b"PAR1"):
        return [_parquet_sheet(data, source)], []
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source} is an old (.xls) or password-protected workbook. Save it as xlsx or CSV."
        )
    text, notes = to_utf8(data, source, encoding)
    start = text[:200].lstrip().lower()
    if start.startswith((b"<!doctype", b"<html", b"<?xml", b"<table", b"{", b"[{", b"%pdf")):
        raise InputError(
            f"{source} is a web page or a document, not a table; a download may have failed. "
            "Supply CSV, TSV, xlsx or Parquet."
        )
    return [delimited_sheet(text or b"\n", source, is_header)], notes


def _unpacked(path: Path, source: str) -> bytes:
    """A file's bytes, decompressed if it is a gzip, bzip2, xz or zip file.

    The first bytes decide, because browsers unpack a download and keep its `.gz`, or the reverse.
    Libraries such as smart_open go by the name alone.
    """
    with file_errors(f"{source} cannot be opened"):
        require_bytes(path.stat().st_size, source)
        data = path.read_bytes()
    try:
        for magic, decompress in _DECOMPRESSORS.items():
            if data.startswith(magic):
                return _read_within_limit(decompress(io.BytesIO(data)), source)
        return _unzipped(data, source) if data.startswith(_ZIP) else data
    except _DAMAGE as error:
        raise InputError(
            f"{source} is damaged or cut off ({error}). Export or download it again."
        ) from None


def _read_within_limit(stream: IO[bytes], source: str) -> bytes:
    content = io.BytesIO()
    while block := stream.read(1 << 24):
        content.write(block)
        require_bytes(content.tell(), source)
    return content.getvalue()


def _unzipped(data: bytes, source: str) -> bytes:
    """The bytes of the one table in a zip archive. A workbook, also a zip, is returned whole."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    require_bytes(sum(member.file_size for member in archive.infolist()), source)
    if "[Content_Types].xml" in archive.namelist():
        return data
    tables = [name for name in archive.namelist() if is_table(Path(name)) and name[:2] != "__"]
    if len(tables) != 1:
        raise InputError(
            f"{source} is an archive with {len(tables)} tables, not one. "
            "Unpack it and give the folder, or save the prices as xlsx or CSV."
        )
    return archive.read(tables[0])


def text_rows(sheet: Sheet) -> list[list[str]]:
    """Every row of a sheet as clean text. For small tables: prices are read by column."""
    columns = [column[len(sheet.head) :].to_pylist() for column in sheet.columns]
    rest = ([clean(_cell_text(cell)) for cell in row] for row in zip(*columns, strict=True))
    return [*sheet.head, *rest]


def _cell_text(value: object) -> str:
    """A typed cell as text that reads the same under any date order and decimal mark."""
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        sign, digits, exponent = Decimal(repr(value)).as_tuple()
        if isinstance(exponent, int):
            return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    if isinstance(value, datetime | date):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)


def _workbook_sheets(data: bytes, source: str, is_header: HeaderTest | None) -> list[Sheet]:
    import openpyxl

    sheets = []
    try:
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for worksheet in workbook.worksheets:
                # Some exporters record a wrong extent, which would hide cells.
                worksheet.reset_dimensions()
                rows = ([_cell_text(cell) for cell in row] for row in worksheet.values)
                if columns := gather_columns(rows, source)[0]:
                    sheets.append(Sheet(source, head_of(columns), columns, worksheet.title))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise.
        raise InputError(
            f"{source} cannot be read as a workbook ({error}). Save it again as xlsx or CSV."
        ) from None
    if not sheets:
        raise EmptyFileError(f"{source} is empty. Export or download it again.")
    sheets = [_split_pasted_csv(sheet, is_header) for sheet in sheets]
    if len(sheets) > 1:
        sheets = [replace(sheet, source=f"{source}, sheet {sheet.title}") for sheet in sheets]
    return sheets


def _split_pasted_csv(sheet: Sheet, is_header: HeaderTest | None) -> Sheet:
    """Split a sheet of one column, as a spreadsheet makes of a CSV with another separator."""
    if len(sheet.columns) > 1:
        return sheet
    text = "\n".join(sheet.columns[0].to_pylist()) + "\n"
    return replace(delimited_sheet(text.encode(), sheet.source, is_header), title=sheet.title)


def _parquet_sheet(data: bytes, source: str) -> Sheet:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        require_cells(file.metadata.num_rows, file.metadata.num_columns, source)
        frame = file.read().to_pandas()
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise InputError(f"{source} cannot be read as Parquet ({error}). Write it again.") from None
    return frame_sheet(frame, source)


def frame_sheet(frame: pd.DataFrame, source: str) -> Sheet:
    """A DataFrame as a sheet, with one header row for each level of its columns."""
    levels = frame.columns.nlevels
    headers, columns = [], []
    for names, values in _named_columns(frame):
        headers.append([clean(name) for name in names])
        columns.append(_arrow_column(values, levels))
    body = [column[levels:HEAD_ROWS].to_pylist() for column in columns]
    head = [list(row) for row in zip(*headers, strict=True)]
    head += [[clean(_cell_text(cell)) for cell in row] for row in zip(*body, strict=True)]
    return Sheet(source, head, columns)


def _named_columns(frame: pd.DataFrame) -> Iterator[tuple[list[str], pd.Series]]:
    """Each column's headers and values, starting with an index that is not row numbers."""
    index = frame.index
    if index.name or not pd.api.types.is_integer_dtype(index):
        for level, name in enumerate(index.names):
            names = [""] * (frame.columns.nlevels - 1) + [_cell_text(name)]
            yield names, pd.Series(index.get_level_values(level))
    for name, values in frame.items():
        yield [_cell_text(part) for part in (name if isinstance(name, tuple) else [name])], values


def _arrow_column(values: pd.Series, header_rows: int) -> pa.ChunkedArray:
    """A column as Arrow floats or text, below a null for each header row."""
    if pd.api.types.is_float_dtype(values) or pd.api.types.infer_dtype(values) == "decimal":
        cells = pa.array(values.astype(float), from_pandas=True)
    else:
        # Through the distinct values, of which a long table has few.
        codes, distinct = pd.factorize(values.astype(str) if values.dtype == object else values)
        texts = pa.array([*map(_cell_text, distinct), ""], pa.string())
        cells = texts.take(codes % len(texts))
    return pa.chunked_array([pa.nulls(header_rows, cells.type), cells])
