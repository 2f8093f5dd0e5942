"""Write tables as the sheets of one Excel workbook, in which text is never a formula."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from mhngarch.output.files import PathLike, atomic_path

# Characters that XML cannot hold.
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDEST = 110


def _cell(sheet: Any, value: Any) -> WriteOnlyCell:
    if isinstance(value, str):
        cell = WriteOnlyCell(
            sheet, _ILLEGAL.sub(lambda found: ascii(found[0])[1:-1], value) or None
        )
        if value:
            cell.data_type, cell.quotePrefix = "s", value[0] in "=+-@"
    elif isinstance(value, pd.Timestamp):
        cell = WriteOnlyCell(sheet, value.date())
    elif pd.isna(value):
        cell = WriteOnlyCell(sheet)
    elif isinstance(value, bool | np.bool_):
        cell = WriteOnlyCell(sheet, bool(value))
    else:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = (
            "#,##0" if value % 1 == 0 else "#,##0.00" if abs(value) > 10 else "0.0000"
        )
    return cell


def write_workbook(path: PathLike, sheets: Mapping[str, pd.DataFrame]) -> None:
    """Numbers keep every digit. Each sheet has a frozen row of bold headings."""
    workbook = Workbook(write_only=True)
    for name, table in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "B2"
        for number, (heading, column) in enumerate(table.items(), start=1):
            widths = [len(value) if isinstance(value, str) else 14 for value in (heading, *column)]
            sheet.column_dimensions[get_column_letter(number)].width = min(max(widths) + 2, _WIDEST)
        headings = [_cell(sheet, str(heading)) for heading in table]
        for cell in headings:
            cell.font = Font(bold=True)
        sheet.append(headings)
        for row in table.itertuples(index=False):
            sheet.append([_cell(sheet, value) for value in row])
    with atomic_path(path) as scratch:
        workbook.save(scratch)
