"""Read the numbers, dates and currencies in a table of positions."""

import re
from collections.abc import Iterator

from mhngarch.arrays import Floats
from mhngarch.output.notes import Note
from mhngarch.positions.columns import (
    CURRENCIES,
    FIELDS,
    NUMBERS,
    header_currency,
    is_purchase_header,
)
from mhngarch.positions.record import Row
from mhngarch.positions.securities import (
    CURRENCY_NAMES,
    is_cash_label,
    is_section_name,
    is_ticker,
    is_total_label,
)
from mhngarch.positions.tables import Section
from mhngarch.quotes.roots import HUNDREDTHS
from mhngarch.sheets.dates import parse_dates
from mhngarch.sheets.numbers import NumberColumn, bare_numbers, is_number, parse_numbers
from mhngarch.sheets.sheet import text_column
from mhngarch.sheets.vocabulary import word_key

_DASHES = {"-", "--", "---", "\N{EM DASH}", "\N{EN DASH}"}
_BLANK = _DASHES | {"N/A", "n/a", "nan", "None", "<NA>", "NaT"}
_SIGNS = {"€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR", "₩": "KRW", "$": "$", "US$": "USD"}
_SIGNS |= {"C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "HK$": "HKD", "R$": "BRL"}
_CURRENCY = re.compile(rf"[A-Z]{{0,2}}\$|[€£¥₹₩]|\b(?:{CURRENCIES.replace(' ', '|')})(?![A-Za-z])")
_WHOLE_UNITS = {hundredths: whole for whole, hundredths in HUNDREDTHS.items()}
_PENCE = re.compile(r"pence|\bGB[Xp]\b|\(p\)")


def currency_in(text: str) -> str:
    """The code of the currency that `text` names, if any. A bare dollar sign stays "$"."""
    found = _CURRENCY.search(text)
    return _SIGNS.get(found[0], found[0]) if found else CURRENCY_NAMES.get(word_key(text), "")


def read_rows(table: Section) -> list[Row]:
    """Parse a table's rows into numbers and a currency. Titles and footnotes are left out."""
    rows = list(_rows_with_data(table))
    if table.control_sum:
        number, text = table.control_sum
        rows.append(Row(table.sheet.place(number), {"value": text}, kind="total"))
    _parse_numbers(rows, table)

    header = table.understood()
    base = header_currency(header.get("base_value", ""))
    headed = currency_in(header.get("price", "")) or currency_in(header.get("value", ""))
    in_pence = bool(_PENCE.search(header.get("price", "")))
    for row in rows:
        stated = row.text("currency").rstrip(".")
        own = _SIGNS.get(stated, stated.upper())
        own = own or currency_in(row.text("price")) or currency_in(row.text("value"))
        row.currency = own or headed or base
        if in_pence or stated == "GBp":
            row.currency = "GBX"
        if row.currency in _WHOLE_UNITS:
            row.currency, row.in_hundredths = _WHOLE_UNITS[row.currency], True
        if row.currency == base and not row.text("value"):
            row.value = row.base_value
        if "%" in row.text("implied_vol") + header.get("implied_vol", ""):
            row.implied_vol /= 100
    return rows


def _rows_with_data(table: Section) -> Iterator[Row]:
    """Yield the rows that are holdings, cash or totals, with their cells still as text."""
    columns = table.columns
    width = max(*columns.values(), *(i for i, cell in enumerate(table.header) if cell)) + 1
    purchase = [at for at, title in enumerate(table.header) if is_purchase_header(title)]
    for number, line in table.lines.items():
        line = _realigned(line, columns)
        cells = {m: line[i] for m, i in columns.items() if line[i] and line[i] not in _BLANK}
        if "ticker" not in columns:
            name = cells.get("name", "")
            cells["ticker"] = cells.get("underlying") or (name if is_ticker(name) else "")
        row = Row(table.sheet.place(number), cells, number, priced_table="value" in columns)
        row.read_before = columns.keys() >= {"reason", "currency"}
        symbol = row.text("ticker")
        figures = [m for m in ("quantity", "value", "base_value") if is_number(row.text(m))]
        if currency_in(row.text("quantity")) and not (is_cash_label(symbol) or currency_in(symbol)):
            if sum(map(bool, line)) == 2 and " " in symbol:
                continue  # A balance below the table, such as the buying power.
            raise row.error(
                f"the quantity of {row.label} is money, {row.text('quantity')}. "
                "Give shares or contracts."
            )
        labels = list(filter(is_total_label, [symbol] if symbol else line))
        if row.text("price") and row.text("quantity"):
            # TOTAL is a ticker, and "Total Bond Market" a fund.
            labels = [label for label in labels if label.endswith(("otal", "otals"))]
        if labels:
            row.kind = "total"
            row.cells = {m: cells[m] for m in (*figures, "currency") if m in cells}
        elif not figures and is_cash_label(symbol or row.text("name")):
            # Some brokers put the amount of a line of cash a column too far left or right.
            amounts = [c for c in line if is_number(c) and re.search(r"[$€£]|[.,]\d\d\)?$", c)]
            row.cells = {m: text for m, text in cells.items() if m not in NUMBERS}
            if len(amounts) > 1:
                raise row.error(f"{row.label} has no value. Enter its amount.")
            if not amounts:
                continue
            row.cells["value"] = amounts[0]
        elif not figures and not _names_a_security(row, line, table, number):
            continue
        elif _is_watched(row, [line[at] for at in purchase]):
            message = (
                f"{row.place}: {row.label} has no quantity and no purchase, so it is left out."
            )
            table.notes.append(Note("watched_position", "", message))
            continue
        elif any(line[width:]) and not is_cash_label(symbol):
            raise row.error(
                f"{row.label} has more cells than the header. Put quotation marks "
                "around numbers and names that contain the separator."
            )
        yield row


def _realigned(line: list[str], columns: dict[str, int]) -> list[str]:
    """A statement's line of cash may lack its description, which moves its cells to the left."""
    name, symbol = columns.get("name"), line[columns.get("ticker", 0)]
    if name and is_cash_label(symbol) and is_number(line[name]) and not line[-1]:
        return [*line[:name], "", *line[name:-1]]
    return line


def _is_watched(row: Row, purchase: list[str]) -> bool:
    """Whether a row has a quote, but nothing in the several columns that describe a purchase."""
    is_quote = row.text("price") and not (row.text("quantity") or row.text("value"))
    return bool(is_quote) and len(purchase) > 1 and sum(map(bool, purchase)) < len(purchase) - 1


def _names_a_security(row: Row, line: list[str], table: Section, number: int) -> bool:
    """Whether a row with no quantity is a holding that lacks one, and not a title or a footnote."""
    symbol = row.text("ticker")
    if table.sheet.is_frame:
        return bool(symbol)
    if sum(map(bool, line)) == 1 and (is_section_name(symbol) or re.search(r"\d{5}$", symbol[:12])):
        return False
    if is_number(row.text("price")) or is_number(row.text("strike")):
        return True
    if number - 1 in table.lines and symbol.istitle() and len(symbol) <= 5 and symbol != "Notes":
        return True
    return is_ticker(symbol) or (bool(re.search(r"\d", symbol)) and symbol.isupper())


def _parse_numbers(rows: list[Row], table: Section) -> None:
    """Set each row's quantity, price and other numbers from its cells."""
    texts = {
        meaning: list(map(FIELDS.by_name[meaning].trim or str, (row.text(meaning) for row in rows)))
        for meaning in NUMBERS
        if any(meaning in row.cells for row in rows)
    }
    for meaning, values in parse_amounts(texts, [row.place for row in rows], table).items():
        for row, value in zip(rows, values.tolist(), strict=True):
            setattr(row, meaning, value)


def parse_amounts(
    texts: dict[str, list[str]], places: list[str], table: Section
) -> dict[str, Floats]:
    """Parse named columns of numbers under the decimal mark that the file shows.

    Shares come in thousandths, so "1.250" and "1,250" are often ambiguous. If nothing else settles
    it, a comma-separated file is taken to have decimal points.
    """
    sheet, columns = table.sheet, []
    for name, own in texts.items():
        noun, cells = name.replace("_", " "), bare_numbers(text_column(own))
        columns.append(NumberColumn(f"the {noun}", cells, places.__getitem__, noun))
    last_resort, decimal = "." if sheet.comma_separated else "", table.options.decimal
    parsed = parse_numbers(columns, decimal, sheet.columns, sheet.plain_csv, last_resort)
    return dict(zip(texts, parsed, strict=True))


def read_expiries(rows: list[Row], order: str) -> None:
    """Set each row's `expiry` from its cell, which must be a date."""
    texts = text_column(row.text("expiry") for row in rows)
    days = parse_dates(texts, order, lambda i: rows[i].place, ahead=True).days.tolist()
    for row, day in zip(rows, days, strict=True):
        if day is None:
            raise row.error(
                f"the expiry of {row.label} is {row.text('expiry')!r}, which is "
                "not a date. Write it as YYYY-MM-DD."
            )
        row.expiry = day
