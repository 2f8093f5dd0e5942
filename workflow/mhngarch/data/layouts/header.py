"""Work out from a block's header which columns hold whose closing prices."""

import re
from dataclasses import dataclass

from mhngarch.data.layouts.blocks import Block
from mhngarch.data.tickers import is_bloomberg_name
from mhngarch.errors import InputError
from mhngarch.output.notes import listing
from mhngarch.output.text import from_csv_text
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.numbers import is_number
from mhngarch.sheets.options import setting
from mhngarch.sheets.sheet import Sheet
from mhngarch.sheets.vocabulary import first_of, is_date_word, word_key

_COMPOUND_FIELD = (
    r"adj(?:usted)?\.?[ _.]?close|adjusted|close|open|high|low|volume|px_[a-z_]+|last price|price"
)
_COMPOUNDS = (
    re.compile(rf"\('(?P<field>{_COMPOUND_FIELD})', '(?P<ticker>.+)'\)", re.IGNORECASE),
    re.compile(rf"\('(?P<ticker>.+)', '(?P<field>{_COMPOUND_FIELD})'\)", re.IGNORECASE),
    re.compile(rf"(?P<ticker>.+?)[ _.:|(-]+(?P<field>{_COMPOUND_FIELD})\)?", re.IGNORECASE),
    re.compile(rf"(?P<field>{_COMPOUND_FIELD})[ _.:|-]+(?P<ticker>.+)", re.IGNORECASE),
)
_UNIT = r"[(\[].*|[A-Z]{0,2}[$€£¥%]|USD|EUR|GB[PpX]|JPY|CHF|CAD|AUD|CNY|HKD|INR|KRW|BRL|SEK|DKK"
_MOST_FIELDS = 100
Row = dict[int, str]


@dataclass(frozen=True)
class PriceColumn:
    """A column of closes, with the ticker and the field (such as "Adj Close") above it.

    `ticker` or `field` is empty if the header does not give it. `siblings` are the headers of all
    this ticker's columns, by position.
    """

    column: int
    ticker: str
    field: str
    siblings: Row


def price_columns(sheet: Sheet, block: Block, wanted: str | None) -> list[PriceColumn]:
    """The column of closes for each ticker. `wanted` is the user's `price_column`."""
    rows = _header_rows(sheet, block)
    if not rows:
        filled = [at for at in block.columns if any(row[at] for row in sheet.head)]
        if len(filled) != 1:
            raise InputError(
                f"{sheet.source} has no header above line {block.first_row + 1}, so its columns "
                "cannot be told apart. Add a row that names them, such as Date,DJI,KO."
            )
        return [PriceColumn(filled[0], _ticker_in_title(sheet, block), "", {})]
    cells = {row: {at: sheet.head[row][at] for at in block.columns} for row in rows}
    field_rows = [row for row in rows if _names_fields(cells[row], wanted)]
    if field_rows:
        chosen = [r for r in field_rows if wanted and _find(wanted, cells[r]) is not None]
        field_row = (chosen or field_rows)[-1]
        fields = cells[field_row]
        others = {row: cells[row] for row in rows if row not in field_rows}
        tickers = _ticker_row(sheet, block, others)
        if tickers:
            fields = _filled_rightward(fields, where=tickers)
            tickers = _filled_rightward(tickers, where=fields)
        else:
            tickers = dict.fromkeys(fields, _ticker_in_title(sheet, block))
    else:
        names = _name_row(sheet, block, cells)
        tickers, fields = _split_compounds(names)
        if not fields:
            _refuse_missing_close(sheet, names, wanted)
            return [PriceColumn(at, from_csv_text(name), "", {}) for at, name in names.items()]

    groups: dict[str, Row] = {}
    for column, field in fields.items():
        groups.setdefault(tickers.get(column, ""), {})[column] = field
    found = [
        PriceColumn(column, from_csv_text(ticker), group[column], group)
        for ticker, group in groups.items()
        if any(group.values()) and (ticker or len(groups) == 1 or _close(group) is not None)
        for column in _choose(sheet, ticker, group, wanted)
    ]
    return sorted(found, key=lambda choice: choice.column)


def _header_rows(sheet: Sheet, block: Block) -> list[int]:
    """The unbroken run of filled rows nearest above the data."""
    rows: list[int] = []
    for row in reversed(range(block.first_row)):
        cells = [sheet.head[row][at] for at in (block.date_column, *block.columns)]
        if any(cell.strip("-=:") for cell in cells):
            rows.append(row)
        elif any(sheet.head[above][at] for above in rows for at in block.columns):
            break
    return rows[::-1]


def _find(wanted: str, row: Row) -> int | None:
    """The column headed `wanted`, exactly or else in another spelling; None if there is none."""
    exact = [column for column, cell in row.items() if cell == wanted]
    return exact[0] if exact else first_of((word_key(wanted) or wanted,), row)


def _close(row: Row) -> int | None:
    """The column of closes in a row of field names, or None."""
    column = first_of(words.PRICE_FIELDS, row)
    headers = [cell for cell in row.values() if cell]
    # Investing.com, in every language: the close first and the change in per cent last.
    if column is None and len(headers) in (5, 6) and "%" in headers[-1]:
        return next(at for at, cell in row.items() if cell)
    return column


def _names_fields(row: Row, wanted: str | None) -> bool:
    """Whether a header row names fields and not tickers. LOW and OPEN could be either."""
    headers = [cell for cell in row.values() if cell]
    known = sum(word_key(cell) in words.KNOWN for cell in headers)
    if wanted and _find(wanted, row) is not None:
        return True
    column = _close(row)
    if column is None:
        return False
    close = row[column]
    if word_key(close) not in words.PRICE_FIELDS:
        return not all(cell.isupper() for cell in headers[:-1])
    if close.isupper() and len(close) <= 5 and len(set(headers)) > _MOST_FIELDS:
        return False
    unmistakable = word_key(close) in words.CLOSE + words.ADJUSTED and close != "PRC"
    return unmistakable or known >= min(3, len(headers) / 3)


def _ticker_row(sheet: Sheet, block: Block, rows: dict[int, Row]) -> Row:
    """The header row of tickers above or below the fields, as yfinance and Bloomberg write it."""
    candidates = []
    for row, cells in rows.items():
        label = sheet.head[row][block.date_column]
        names = [cell for cell in cells.values() if cell]
        if is_bloomberg_name(label):
            candidates.append((0, -row, _filled_from(label, cells)))
        elif all(word_key(name) in words.FIELDS and not name.isupper() for name in names):
            continue
        elif word_key(label) in words.TICKER:
            candidates.append((words.TICKER.index(word_key(label)), -row, cells))
        elif (not label or is_date_word(label)) and not _are_units(names):
            rank = 0 if any(map(is_bloomberg_name, names)) else len(words.TICKER)
            candidates.append((rank, -row, cells))
    return min(candidates, key=lambda candidate: candidate[:2])[2] if candidates else {}


def _are_units(names: list[str]) -> bool:
    """Whether a header row holds currencies or units, and so not tickers."""
    return any(re.fullmatch(_UNIT, name) for name in names)


def _filled_from(first: str, cells: Row) -> Row:
    """The row with `first` in its first cell, if that is empty."""
    column = next(iter(cells), None)
    return cells if column is None or cells[column] else cells | {column: first}


def _filled_rightward(row: Row, where: Row) -> Row:
    """Repeat a merged cell over the columns that have a header in the other row."""
    filled, last = {}, ""
    for column, cell in row.items():
        last = cell or last
        filled[column] = last if where.get(column) else cell
    return filled


def _ticker_in_title(sheet: Sheet, block: Block) -> str:
    """A ticker in the lines above the data: `Security,KO US Equity` or `Symbol: KO`.

    Above one of several blocks, a name needs no label.
    """
    one_of_several = len(block.columns) < len(sheet.columns) - 1
    for row in reversed(sheet.head[: block.first_row]):
        cells = [row[at] for at in sorted((block.date_column, *block.columns)) if row[at]]
        if len(cells) == 1 and re.fullmatch(r"[^:]+: ?\S+( \w+){0,2}", cells[0]):
            cells = [part.strip() for part in cells[0].split(":")]
        if not cells:
            continue
        label = word_key(cells[0])
        is_name = label not in words.DATE + words.PRICE_FIELDS + words.TICKER
        if is_bloomberg_name(cells[0]) or (one_of_several and is_name):
            return cells[0]
        if len(cells) == 2 and label in words.SYMBOL and word_key(cells[1]) not in words.DATE:
            return cells[1]
    return ""


def _name_row(sheet: Sheet, block: Block, cells: dict[int, Row]) -> Row:
    """The header row that names a wide table's tickers: the one with the most distinct names."""

    labels = {row: sheet.head[row][block.date_column] for row in cells}
    units = [row for row in cells if word_key(labels[row]) in words.OTHER_FIELDS]

    def merit(row: int) -> tuple[bool, int, bool, bool, bool, int]:
        label = labels[row]
        names = {name for name in cells[row].values() if not is_number(name) or name.isalnum()}
        tickers = word_key(label) in words.SYMBOL
        # Above Datastream's currency row, a code such as U:KO(P) also names the kind of value.
        plain = not units or not all(name.endswith(")") for name in names)
        return row not in units, len(names - {""}), plain, tickers, is_date_word(label), row

    names = cells[max(cells, key=merit)]
    if not any(names.values()):
        return _filled_from(_ticker_in_title(sheet, block), names)
    return names


def _split_compounds(names: Row) -> tuple[Row, Row]:
    """Tickers and fields from headers such as `AAPL.Close` and `Close_AAPL`; empty if none is."""
    tickers, fields = {}, {}
    for column, name in names.items():
        match = next(filter(None, (form.fullmatch(name) for form in _COMPOUNDS)), None)
        if match and word_key(name) not in words.KNOWN:
            tickers[column], fields[column] = match["ticker"], match["field"]
    if first_of(words.PRICE_FIELDS, fields) is None:
        return {}, {}
    owners = {tickers[at] for at, field in fields.items() if word_key(field) in words.PRICE_FIELDS}
    for column, name in names.items():
        if tickers.get(column) not in owners and (found := _other_field(name, owners)):
            tickers[column], fields[column] = found
    plain = {column: name for column, name in names.items() if column not in fields and name}
    if any(word_key(name) in words.OTHER_FIELDS and not name.isupper() for name in plain.values()):
        return {}, {}
    return tickers | plain, fields | dict.fromkeys(plain, "value")


def _other_field(name: str, owners: set[str]) -> tuple[str, str] | None:
    """The ticker and field of a header such as `Acme_Vol.` or `acme high-low`.

    `owners` are the tickers that have a close. Beside theirs, any known field is safe to tell.
    """
    for separator in re.finditer(r"[ _.:|(-]+", name):
        left, right = name[: separator.start()], name[separator.end() :]
        for ticker, field in ((left, right), (right, left)):
            parts = [word_key(part) for part in re.split(r"[ _/-]+", field) if word_key(part)]
            if ticker in owners and parts and all(part in words.OTHER_FIELDS for part in parts):
                return ticker, field
    return None


def _refuse_missing_close(sheet: Sheet, names: Row, wanted: str | None) -> None:
    """Refuse headers that name fields such as open and volume, but no close."""
    headers = [name for name in names.values() if name]
    fields = [name for name in headers if word_key(name) in words.OTHER_FIELDS]
    has_permno = any(word_key(name) in words.SECURITY_ID for name in headers)
    beyond_chance = len(fields) >= 3 or not all(map(str.isupper, fields))
    if has_permno or (beyond_chance and 2 * len(fields) >= len(headers)):
        raise _no_close(sheet, "", names, wanted)


def _choose(sheet: Sheet, ticker: str, fields: Row, wanted: str | None) -> list[int]:
    """The column of closes, and any with the same header. Their prices are compared later."""
    column = _find(wanted, fields) if wanted else _close(fields)
    if column is None:
        raise _no_close(sheet, ticker, fields, wanted)
    return [at for at, field in fields.items() if field == fields[column]]


def _no_close(sheet: Sheet, ticker: str, fields: Row, wanted: str | None) -> InputError:
    headers = [field for field in fields.values() if field]
    missing = f"no column {wanted!r}" if wanted else "no column known as a closing price"
    returns = any(word_key(header).startswith(("ret", "dlyret")) for header in headers)
    hint = " Returns cannot stand in for prices." if returns else ""
    return InputError(
        f"{sheet.source} has {missing}{ticker and ' for ' + ticker}; its columns are "
        f"{listing(headers, 12)}. Name the one to take with {setting('price_column')}.{hint}"
    )
