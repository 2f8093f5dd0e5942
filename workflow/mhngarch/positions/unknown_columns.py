"""Stop at a column that was not understood, if its cells could change what a row means.

Such cells are sides or kinds of trade, several dates for one holding, an option's terms beside a
stock, and the marks of a closed position. A header only helps to tell what its dates are.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from mhngarch.errors import InputError
from mhngarch.grouping import grouped
from mhngarch.output.notes import listing
from mhngarch.positions.columns import FIELDS, is_purchase_header
from mhngarch.positions.record import OPTION_KINDS, Row
from mhngarch.positions.securities import type_named
from mhngarch.positions.tables import Section
from mhngarch.sheets.dates import is_date, parse_dates
from mhngarch.sheets.numbers import is_number
from mhngarch.sheets.sheet import text_column
from mhngarch.sheets.vocabulary import word_key

_ADDS = re.compile(
    r"(you )?(l|b|long|buy|bought|bot|bt[oc]|purchased?|\+1?|1|achat|acheter|kauf|compra|acquisto"
    r"|(aan)?koop|köp|买入?|買い?|多头?)(?![\w/&.])(?![ -]term)"
)
_TAKES = re.compile(
    r"(you )?(s|ss|short|sell|sold|sld|st[oc]|sale|written|-1|vente|vendre|(leer)?verkauf|venta"
    r"|venda|vendita|verkoop|sälj|卖出?|売り?|空头?)(?![\w/&.])(?![ -]term)"
)
_EVENTS = re.compile(
    r"(cash )?(div|dividend[eo]?s?|reinvest\w*|split|transfer|deposit|withdrawal|fee|interest)$"
)
_ENDED = re.compile(r"(closed|exited|expired|cancell?ed|assigned|exercised|inactive)\b")
_TYPE_HEADER = re.compile(r"(?!acc).*(type?|tipo|art|operation|opération|operazione|vorgang)")
_TERM_HEADER = re.compile(
    r"strike|expir|^exp(date)?$|maturity|verfall|échéance|basispreis|scadenza|vencimiento"
)
_END_HEADER = re.compile(r"exit|clos|sold|sell|sale|dispos|^end|verkauf|vente|venta|sortie")
# Dates of the company or of a quote, which say nothing about the holding.
_OTHER_DATE_HEADER = re.compile(r"div|^ex(date|$)|earning|pay|price|quote|lasttrade|next")
_FRIDAY = 4


@dataclass(frozen=True)
class _Column:
    """A column's header, and its filled cells beside their holdings."""

    title: str
    cells: list[tuple[Row, str]]
    is_full: bool

    @property
    def key(self) -> str:
        return word_key(self.title)

    def of_stocks(self) -> list[str]:
        return [cell for row, cell in self.cells if row.kind == "stock"]

    def differs_within_a_holding(self) -> bool:
        by_holding = grouped(self.cells, lambda pair: pair[0].contract)
        return any(len({cell for _, cell in own}) > 1 for own in by_holding.values())

    def days(self) -> pd.Series:
        """The dates by line of the file; none unless it is a column of dates."""
        texts = [cell for _, cell in self.cells]
        if not all(map(is_date, texts)):
            return pd.Series(dtype="datetime64[s]")
        for order in ("auto", "mdy", "dmy"):
            try:
                days = parse_dates(text_column(texts), order, str, ahead=True).days
            except InputError:
                continue
            return pd.Series(days, [row.line for row, _ in self.cells]).dropna()
        return pd.Series(dtype="datetime64[s]")


def _is_of_sides(column: _Column) -> bool:
    """Whether the cells are sides or kinds of trade that the quantities' signs do not show."""
    said = [(row, cell.lower()) for row, cell in column.cells]
    # A note may begin with such a word, as "sell soon" does.
    match = re.fullmatch if re.search("note|comment|memo|remark", column.key) else re.match
    known = [c for _, c in said if any(match(words, c) for words in (_ADDS, _TAKES, _EVENTS))]
    # The tax on a lot depends on whether it was held for a "Long" or a "Short" term.
    if 2 * len(known) <= len(said) or re.search("term|period|rating", column.key):
        return False
    if all(is_number(cell) for _, cell in said) and {c.lstrip("+-") for _, c in said} != {"1"}:
        return False
    return any(_EVENTS.match(c) or (_TAKES.match(c) and row.quantity > 0) for row, c in said)


def _has_option_terms(column: _Column, days: pd.Series) -> bool:
    """Whether a row that was read as a stock has a strike, an expiry, or call or put."""
    if not (cells := column.of_stocks()):
        return False
    if _TERM_HEADER.search(column.key):
        return any(re.search("[1-9]", cell) for cell in cells)
    if len(days) and not is_purchase_header(column.title):
        monthly = (days.dt.day_of_week == _FRIDAY) & days.dt.day.between(15, 21)
        # A statement may be dated on a third Friday, but then under a header that says "date".
        return bool(monthly.all()) and (days.nunique() > 1 or not re.search("dat|as", column.key))
    return all(type_named(cell) in OPTION_KINDS for cell in cells)


def _has_closed_rows(column: _Column, days: pd.Series, opened: list[pd.Series]) -> bool:
    if days.empty:
        return any(_ENDED.fullmatch(cell.lower()) for _, cell in column.cells)
    if is_purchase_header(column.title):
        return False
    follows = any((days > own.reindex(days.index)).all() for own in opened)
    if _END_HEADER.search(column.key):
        return follows or not column.is_full or days.nunique() > 1
    return follows and not column.is_full


def _doubts(columns: list[_Column]) -> Iterator[tuple[_Column, str, str]]:
    """Yield each doubtful column, what its cells seem to be, and how to settle it."""
    for column in filter(_is_of_sides, columns):
        remedy = f"If they are sides, give side={column.title}. For trades, export the positions"
        yield column, "sides or kinds of trade", remedy
    dates = [column.days() for column in columns]
    for column, days in zip(columns, dates, strict=True):
        title = column.title
        if len(days) and _OTHER_DATE_HEADER.search(column.key):
            continue
        if _has_option_terms(column, days):
            remedy = f"If the rows are options, give them a kind, and strike= or expiry={title}"
            yield column, "an option's terms, in rows that read as shares", remedy
        elif _has_closed_rows(column, days, [own for own in dates if own is not days]):
            yield column, "the marks of closed positions", "Delete the rows that are closed"
        elif not column.differs_within_a_holding():
            continue
        elif len(days) and not is_purchase_header(title):
            yield column, "several dates for one holding", "Keep only the last day's rows"
        elif _TYPE_HEADER.fullmatch(column.key):
            yield column, "kinds of trade", "Export the open positions instead"


def require_understood(table: Section, rows: list[Row]) -> None:
    """Refuse a table whose unused cells could change the meaning of its classified `rows`."""
    held = [row for row in rows if row.kind in ("stock", *OPTION_KINDS)]
    unused = [at for at in table.ignored() if at not in table.dismissed]
    # These fields are known, but a cell of theirs may have gone unused.
    unused += [table.columns[name] for name in ("type", "date", "expiry") if name in table.columns]
    columns = []
    for at in unused:
        cells = [(row, table.lines[row.line][at]) for row in held]
        filled = [(row, cell) for row, cell in cells if any(map(str.isalnum, cell))]
        if at == table.columns.get("type"):
            filled = [(row, cell) for row, cell in filled if _is_unused_type(cell)]
        elif at == table.columns.get("expiry"):
            filled = [(row, cell) for row, cell in filled if row.kind == "stock" and is_date(cell)]
        if filled:
            columns.append(_Column(table.title(at), filled, len(filled) == len(cells)))
    for column, what, remedy in _doubts(columns):
        examples = listing(list(dict.fromkeys(cell[:30] for _, cell in column.cells)), 3)
        raise InputError(
            f"{table.sheet.source}: the column {column.title!r} seems to hold {what} ({examples}), "
            f"so the positions could be misread. {remedy}. If it does not matter, give "
            f"ignore={column.title}. Name columns with {FIELDS.option}."
        )


def _is_unused_type(cell: str) -> bool:
    """Whether a cell of the column "Type" is neither a kind of security nor a kind of account."""
    return not type_named(cell) and cell.lower() not in ("margin", "long", "short")
