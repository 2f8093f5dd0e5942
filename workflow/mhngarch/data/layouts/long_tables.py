"""Read long tables, with a row for each date and ticker, such as CRSP's and Compustat's."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mhngarch.data.layouts import second_keys
from mhngarch.data.layouts.header import PriceColumn
from mhngarch.data.layouts.rows import DatedRows
from mhngarch.errors import InputError
from mhngarch.grouping import grouped
from mhngarch.output.text import from_csv_text
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.numbers import NumberColumn, holds_only_text, parse_numbers
from mhngarch.sheets.sheet import clean, factorised
from mhngarch.sheets.vocabulary import first_of, word_key


def is_crsp_price(choice: PriceColumn) -> bool:
    """Whether the column is CRSP's PRC, which has its own codes for quotes and missing prices."""
    return word_key(choice.field) in words.CRSP_PRICE


def without_crsp_codes(cells: pa.ChunkedArray, choice: PriceColumn) -> pa.ChunkedArray:
    """CRSP's prices with nulls for the single letters by which SAS marks a missing value."""
    if not is_crsp_price(choice) or pa.types.is_floating(cells.type):
        return cells
    return pc.if_else(pc.match_substring_regex(cells, r"^\.?[A-Z]$"), None, cells)


def adjust_wrds(
    found: DatedRows, choice: PriceColumn, prices: np.ndarray, decimal: str
) -> tuple[np.ndarray, list[str]]:
    """CRSP's or Compustat's raw prices adjusted for splits, and remarks on what was done."""
    remarks = []
    if is_crsp_price(choice):
        if midpoints := np.count_nonzero(prices < 0):
            remarks.append(f"negative values ({midpoints:,}) are quote midpoints, taken unsigned")
        if zeros := np.count_nonzero(prices == 0):
            remarks.append(f"zeros ({zeros:,}) are CRSP's mark for no price")
        prices = np.where(prices == 0, np.nan, np.abs(prices))
    column = first_of(words.SPLIT_FACTOR, choice.siblings)
    if column is None or word_key(choice.field) in words.ADJUSTED:
        if is_crsp_price(choice):
            remarks.append("without a CFACPR column they are not adjusted for splits")
        return prices, remarks
    name = choice.siblings[column]
    cells = NumberColumn(name, without_crsp_codes(found.numbers(column), choice), found.place)
    (factors,) = parse_numbers([cells], decimal, [found.text(choice.column)], plain_csv=True)
    remarks.append(f"they are divided by {name} to adjust for splits")
    if unusable := np.count_nonzero(~(factors > 0) & ~np.isnan(prices)):
        remarks.append(f"those without a positive {name} ({unusable:,}) count as missing")
    return prices / np.where(factors > 0, factors, np.nan), remarks


def ticker_column(
    found: DatedRows, headers: dict[int, str], price_column: int, prices: np.ndarray | None = None
) -> int | None:
    """The column that says whose price each row holds, or None.

    It is found by its header, or if dates repeat, by labels that tell one date's rows apart.
    """
    others = {column: header for column, header in headers.items() if column != price_column}
    repeats = len(np.unique(found.days[:100_000])) < len(found.days[:100_000])
    column = first_of(words.TICKER, others)
    if column is not None and (repeats or len(pc.unique(found.text(column))) < len(found.days) / 2):
        return column
    if column is not None and word_key(others[column]) not in ("id", "code"):
        return column
    if (column := first_of(words.SECURITY_ID, others)) is not None or not repeats:
        return column
    unknown = [at for at, header in others.items() if word_key(header) not in words.KNOWN]
    texts = [at for at in unknown if holds_only_text(found.numbers(at))]
    clocks = [at for at in texts if re.match(r"\d+:\d\d", found.text(at)[0].as_py())]
    only_text = texts[0] if len(texts) == 1 and not clocks else None
    key = second_keys.key_column(found, unknown if only_text is None else [only_text, *unknown])
    if key is None or key == only_text or prices is None:
        return only_text
    return key if second_keys.separates_securities(found, key, prices) else only_text


def rows_by_ticker(
    found: DatedRows, headers: dict[int, str], column: int, prices: np.ndarray
) -> list[tuple[str, np.ndarray]]:
    """Each ticker with the positions of its rows, in order of first appearance."""
    permno = first_of(words.SECURITY_ID, headers)
    key_column = column if permno is None else permno
    labels, codes = factorised(found.text(key_column))
    order = np.argsort(codes, kind="stable")
    parts = np.split(order, np.cumsum(np.bincount(codes))[:-1])
    groups = dict(zip(labels, parts, strict=True))
    nameless = groups.pop("", order[:0])
    if len(priced := nameless[~np.isnan(prices[nameless])]):
        raise InputError(
            f"{found.place(int(priced[0]))} has a price but no {headers[key_column]}. "
            "Fill in the ticker or remove the row."
        )
    if permno is None:
        return _merge_typing_variants(found, groups)
    names = _permno_names(found, groups, column, first_of(words.SHARE_CLASS, headers))
    return [(names[key], rows) for key, rows in groups.items()]


def _merge_typing_variants(
    found: DatedRows, groups: dict[str, np.ndarray]
) -> list[tuple[str, np.ndarray]]:
    """Join the rows of `ko` and `KO.` to the commoner `KO`.

    Spellings that share a date are different securities, and stay apart.
    """
    merged = []
    for names in grouped(groups, lambda name: clean(name).casefold().rstrip(".")).values():
        rows = np.sort(np.concatenate([groups[name] for name in names]))
        if len(names) > 1 and len(np.unique(found.days[rows])) == len(rows):
            merged.append((max(names, key=lambda name: len(groups[name])), rows))
        else:
            merged += [(name, groups[name]) for name in names]
    return [(from_csv_text(clean(name)), rows) for name, rows in merged]


def _permno_names(
    found: DatedRows, groups: dict[str, np.ndarray], ticker: int, share_class: int | None
) -> dict[str, str]:
    """A name for each PERMNO, CRSP's permanent number for a security.

    Tickers change and are reused, so each takes its latest. The share class, and then the PERMNO
    itself, is appended where two would have the same.
    """

    def latest(column: int) -> dict[str, str]:
        cells = found.text(column)
        filled = pc.not_equal(cells, "").to_numpy()
        named = {key: rows[filled[rows]] for key, rows in groups.items()}
        return {
            key: cells[rows[found.days[rows].argmax()]].as_py() if len(rows) else ""
            for key, rows in named.items()
        }

    names = {key: name or key for key, name in latest(ticker).items()}
    classes = {} if share_class is None else latest(share_class)
    for mark, suffixes in ((".", classes), ("_", {key: key for key in names})):
        uses = Counter(names.values())
        names = {
            key: f"{name}{mark}{suffixes[key]}" if uses[name] > 1 and suffixes.get(key) else name
            for key, name in names.items()
        }
    return names
