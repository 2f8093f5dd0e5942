"""Released functions that read a sheet, from before the readers shared `Table`."""

from collections.abc import Mapping

from mhngarch.data.earnings import columns as earnings
from mhngarch.quotes.columns import FIELDS
from mhngarch.quotes.contracts import Contracts, contracts_of
from mhngarch.sheets.options import ReadOptions
from mhngarch.sheets.read import sheet_table
from mhngarch.sheets.sheet import Sheet

NAMEABLE = tuple(FIELDS.by_name)
checked_names = FIELDS.checked_names


def read_contracts(
    sheet: Sheet, options: ReadOptions, names: Mapping[str, str] | None = None
) -> Contracts:
    table = sheet_table(sheet, FIELDS, names or {}, options)
    contracts = contracts_of(table)
    contracts.notes.extend(table.notes)
    return contracts


def find_columns(sheet: Sheet) -> earnings.Columns:
    return earnings.calendar_columns(sheet_table(sheet, earnings.FIELDS, {}, ReadOptions()))
