"""What a statement says outside its positions: date, currency, cash and account numbers."""

import re
from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from mhngarch.errors import InputError
from mhngarch.positions.cells import currency_in, parse_amounts
from mhngarch.positions.columns import header_currency, is_account_header
from mhngarch.positions.record import Row
from mhngarch.positions.tables import Section
from mhngarch.sheets.dates import parse_dates
from mhngarch.sheets.numbers import is_number
from mhngarch.sheets.sheet import text_column
from mhngarch.sheets.vocabulary import word_key

# The day of the prices is better than the day of the export.
_DATE_LEADS = (r"\bas (of|at)\b|\bperiod\b|\bthrough\b", r"generated|downloaded|created|statement")
_DATE = re.compile(
    r"\b\d{1,4}[-/.]\d\d?[-/.]\d{2,4}\b|\b[A-Z][a-z]{2,8}[ -]\d\d?(?:, |[ -])\d{4}\b"
    r"|\b\d\d?[ -][A-Z][a-z]{2,8}[ -]\d{4}\b"
)
_CASH_ROWS = ("cash", "totalcash", "cashbalance", "cashsweepvehicle", "endingcash")
_CASH_COLUMNS = ("currenttotal", "total", "value", "marketvalue")
_ACCOUNT_NUMBER = re.compile(r"(?<![\w.,/-])[A-Z0-9-]*\d[A-Z0-9-]*(?![\w/]|[.,:]\d)")


def _lines(tables: list[Section]) -> Iterator[str]:
    """Yield as text the rows that are sentences or a label with a value, not rows of figures."""
    for table in tables:
        for row in table.lines.values():
            if len(cells := [cell for cell in row if cell]) <= 4:
                yield " ".join(cells)


def statement_date(tables: list[Section], rows: list[Row], order: str) -> pd.Timestamp | None:
    """The day of the file's prices, or None if it gives none that can be read in one way only."""
    if texts := sorted({row.text("date") for row in rows} - {""}):
        return _latest(texts, order)
    lines = [line for line in _lines(tables) if len(line) > 12]
    for lead in _DATE_LEADS:
        for line in lines:
            if re.search(lead, line, re.IGNORECASE) and (found := _DATE.findall(line)):
                american = order == "auto" and re.search(r"\b[ECP][SD]?T\b", line)
                return _latest(found[-1:], "mdy" if american else order)
    return None


def _latest(texts: list[str], order: str) -> pd.Timestamp | None:
    with suppress(InputError):
        latest = pd.Series(parse_dates(text_column(texts), order, str).days).max()
        return None if pd.isna(latest) else latest
    return None


def base_currency(tables: list[Section]) -> str:
    """The currency in which the account is kept, if the file names one."""
    for line in _lines(tables):
        if found := re.search(r"(?i:base currency):? ([A-Z]{3})$", line):
            return found[1]
    for table in tables:
        if (column := table.columns.get("base_value")) is not None:
            return header_currency(table.header[column])
    return ""


def cash_balances(tables: list[Section], base: str) -> list[Row]:
    """Rows of cash from a statement's tables of balances.

    A statement repeats its cash under several labels, so only the first in `_CASH_ROWS` counts.
    """
    found: dict[str, list[tuple[Section, int, str, str]]] = {label: [] for label in _CASH_ROWS}
    for table in tables:
        keys = [word_key(cell) for cell in table.header]
        currency = table.columns.get("currency")
        total = next((keys.index(key) for key in _CASH_COLUMNS if key in keys), None)
        for number, row in table.lines.items():
            figures = [cell for cell in row if is_number(cell)]
            label = next((key for key in map(word_key, row[:3]) if key in _CASH_ROWS), "")
            if "endingcash" in keys:
                label, text = "endingcash", row[keys.index("endingcash")]
            elif label and total is not None:
                text = row[total]
            elif label and len(figures) == 1 and sum(map(bool, row)) == 2:
                text = figures[0]
            else:
                continue
            if is_number(text):
                code = currency_in(text) if currency is None else row[currency]
                found[label].append((table, number, text, code))
    balances = next(filter(None, found.values()), [])
    # Balances by currency may stand beside their sum in the base currency.
    by_currency = [balance for balance in balances if "base" not in balance[3].lower()]
    rows = []
    for table, number, text, code in by_currency or balances:
        place = table.sheet.place(number)
        amount = parse_amounts({"cash": [text]}, [place], table)["cash"].item()
        cash = Row(place, {}, kind="cash", quantity=amount, price=1.0, multiplier=1.0, value=amount)
        cash.currency = code if code and by_currency else base
        rows += [cash] if amount else []
    return rows


def account_numbers(tables: list[Section]) -> list[str]:
    """Find the account numbers in a statement, so that results and messages can hide them.

    They are the words with four digits or more in a column of accounts, or in a line about one.
    """
    texts = {line for line in _lines(tables) if re.search(r"(?i)account|acct|statement for", line)}
    for table in tables:
        columns = [i for i, header in enumerate(table.header) if is_account_header(header)]
        columns = [i for i in columns if not re.search(r"(?i)value|%", table.header[i])]
        texts |= {row[i] for row in table.lines.values() for i in columns}
    found = {word for text in texts for word in _ACCOUNT_NUMBER.findall(text)}
    return sorted(word for word in found if len(word) > 4 and sum(map(str.isdigit, word)) >= 4)


def without_numbers(name: str) -> str:
    """Mask the numbers in a file's or a sheet's name, which may be an account's. Dates stay."""
    pattern = r"((?<!\d)20\d\d-\d\d-\d\d(?!\d))|\d{3,}"
    return re.sub(pattern, lambda found: found[1] or "***", name)
