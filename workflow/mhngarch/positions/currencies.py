"""Bring a book's rows to one currency."""

import math
from collections import Counter

from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.positions.reconcile import value_of
from mhngarch.positions.record import Row

_DOLLARS = ("USD", "CAD", "AUD", "NZD", "HKD", "SGD")


def to_one_currency(
    rows: list[Row], base: str, converted: bool, source: str
) -> tuple[str, list[Note]]:
    """Refuse several currencies, or with `converted` restate the rows in the account's own.

    Returns the book's currency, which is empty if the file names none.
    """
    named = [base, *(row.currency for row in rows)]
    dollar = next((code for code in named if code in _DOLLARS), "USD")
    for row in rows:
        row.currency = dollar if row.currency == "$" else row.currency
    counts = Counter(row.currency for row in rows if row.currency)
    if len(counts) < 2:
        return next(iter(counts), base), []
    if not converted:
        raise InputError(
            f"{source} has positions in several currencies: {listing(sorted(counts))}. The model "
            "has no exchange rates. Fit it to prices that are converted to one currency and set "
            "`converted=True` (--converted), or give the positions of one currency."
        )
    rates = {row.currency: rate for row in rows if (rate := _rate(row)) > 0}
    at_par = [code for code, rate in rates.items() if rate == 1]
    base = base or next(iter(at_par), counts.most_common(1)[0][0])
    for row in rows:
        if row.currency not in ("", base):
            _convert(row, rates.get(row.currency, math.nan))
    foreign = sorted(counts.keys() - {base})
    message = f"The book is in {base}, and the model's prices are taken to be converted to it."
    if known := [f"{code} at {rates[code]:.6g}" for code in foreign if code in rates]:
        message += f" The file's own rates are used: {listing(known)}."
    if unknown := [code for code in foreign if code not in rates]:
        message += (
            f" The file has no rate for {listing(unknown)}, so its prices in that are unused."
        )
    return base, [Note("currencies", "", message + " Currency risk is only that in the prices.")]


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
