"""Give each row of a book its own currency, or restate all in the account's."""

import math
from collections import Counter

from mhngarch.output.notes import Note, listing
from mhngarch.positions.reconcile import value_of
from mhngarch.positions.record import Row
from mhngarch.quotes.roots import root_of

_DOLLARS = ("USD", "CAD", "AUD", "NZD", "HKD", "SGD")


def settle_currencies(rows: list[Row], base: str) -> str:
    """Say which dollar a bare "$" is, and give a row the currency of its ticker's other rows.

    Returns the book's currency: the only one, or else the account's `base`, which may be empty.
    """
    securities = [row for row in rows if row.kind != "cash"]
    named = [base, *(row.currency for row in rows)]
    markets = {root_of(row.ticker).currency or "USD" for row in securities if row.kind != "other"}
    candidates = [*named, *(markets if len(markets) == 1 else ())]
    dollar = next((code for code in candidates if code in _DOLLARS), "USD")
    for row in (row for row in rows if row.currency == "$"):
        own = root_of(row.ticker).currency
        row.currency = own if own in _DOLLARS else dollar
    by_ticker = {row.ticker: row.currency for row in securities if row.currency}
    for row in securities:
        row.currency = row.currency or by_ticker.get(row.ticker, "")

    stated = {row.currency for row in rows} - {""}
    # The currency of one row says nothing about the securities that state none.
    unstated = (row for row in securities if not row.currency and row.kind != "other")
    in_use = stated and stated | {root_of(row.ticker).currency or "USD" for row in unstated}
    currency = in_use.pop() if len(in_use) == 1 else base
    for row in (row for row in rows if row.kind == "cash"):
        row.currency = row.currency or currency
    return currency


def to_one_currency(rows: list[Row], base: str) -> tuple[str, list[Note]]:
    """Restate the rows in the account's currency. Returns it, or nothing if the file names none."""
    counts = Counter(row.currency for row in rows if row.currency)
    if len(counts) < 2:
        return next(iter(counts), base), []
    rates = stated_rates(rows)
    at_par = [code for code, rate in rates.items() if rate == 1]
    base = base or next(iter(at_par), counts.most_common(1)[0][0])
    for row in rows:
        if row.currency not in ("", base):
            _convert(row, rates.get(row.currency, math.nan))
            row.currency = base
    foreign = sorted(counts.keys() - {base})
    message = f"The book is in {base}, and the model's prices are taken to be converted to it."
    if known := [f"{code} at {rates[code]:.6g}" for code in foreign if code in rates]:
        message += f" The file's own rates are used: {listing(known)}."
    if unknown := [code for code in foreign if code not in rates]:
        message += (
            f" The file has no rate for {listing(unknown)}, so its prices in that are unused."
        )
    return base, [Note("currencies", "", message + " Currency risk is only that in the prices.")]


def stated_rates(rows: list[Row]) -> dict[str, float]:
    """The file's own rate to the account's currency, for each currency that has one."""
    return {row.currency: rate for row in rows if (rate := _rate(row)) > 0}


def _rate(row: Row) -> float:
    """The exchange rate to the account's currency that a row states or implies, or NaN."""
    value = value_of(row)
    return row.rate if row.rate > 0 else abs(row.base_value / value) if value else math.nan


def _convert(row: Row, rate: float) -> None:
    """Restate a row's amounts in the account's currency.

    If `rate` is NaN, a stock is left to the model's price, and cash or an option is not valued.
    """
    if math.isnan(rate) and row.kind not in ("stock", "other"):
        what = "cash" if row.kind == "cash" else "an option"
        row.ticker = row.currency if row.kind == "cash" else row.label
        row.kind, row.reason, row.expiry = "other", f"{what} in {row.currency}", None
    if row.kind == "cash":
        row.quantity *= rate
    else:
        row.price *= rate
    row.value, row.strike = row.value * rate, row.strike * rate
    row.underlying_price *= rate
