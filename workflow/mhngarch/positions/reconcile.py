"""Check the reading of a table against the values and totals that it states."""

from collections.abc import Iterator
from math import isnan, nan

from mhngarch.errors import InputError
from mhngarch.output.notes import Note
from mhngarch.positions.record import OPTION_KINDS, Row

_MULTIPLIERS = (2.5, 5.0, 10.0, 20.0, 25.0, 50.0, 100.0, 250.0, 500.0, 1_000.0, 10_000.0)
# A value may be struck at the bid or the mid, where the price is that of the last trade.
_TOLERANCE, _OPTION_TOLERANCE = 0.01, 0.25
_HALF_CENT = 0.005


def check_value(row: Row) -> list[Note]:
    """Compare a holding's stated value with its quantity and price, and fill in what is missing."""
    if row.kind not in ("stock", *OPTION_KINDS):
        return []
    if row.price < 0 or row.multiplier <= 0:
        what = "price" if row.price < 0 else "multiplier"
        raise row.error(f"the {what} of {row.label} must be positive. Correct it.")
    if row.value < 0 < row.quantity:
        raise row.error(
            f"{row.label} has a negative value but a positive quantity. "
            "Give a short position a negative quantity."
        )
    if row.price == 0 and abs(row.value) > 0:
        row.price = nan  # Nothing has traded today, and the value has the mark.
    is_option, was_stated = row.kind != "stock", not isnan(row.multiplier)
    if not was_stated:
        row.multiplier = row.usual_multiplier
        row.multiplier_is_assumed = is_option and isnan(row.value * row.price)
    notes = []
    if isnan(row.multiplier):
        row.multiplier = _multiplier_in_value(row)
    if not is_option and row.multiplier != 1:
        notes.append(f"{row.label} is no option, but each unit counts as {row.multiplier:g} shares")
    if isnan(row.price) and row.quantity:
        row.price = abs(row.value / row.quantity) / row.multiplier
    elif not isnan(row.value) and not _agrees(row, row.multiplier):
        notes.append(_explain(row, was_stated))
    return [Note("position_value", row.ticker, f"{row.place}: {note}.") for note in notes]


def _multiplier_in_value(row: Row) -> float:
    """The multiplier that an option's price and value show, where its market has no usual one."""
    fitting = [size for size in (1.0, *_MULTIPLIERS) if _agrees(row, size)]
    if len(fitting) != 1:
        raise row.error(
            f"the multiplier of the option on {row.ticker} is not known: only US options have a "
            "standard one. Add a column `multiplier`, with the units under one contract, or 1 if "
            "the quantity is in units."
        )
    return fitting[0]


def _agrees(row: Row, multiplier: float, tolerance: float = _TOLERANCE) -> bool:
    """Whether quantity times price times `multiplier` is the stated value, within `tolerance`.

    It also allows for a price that is rounded to a cent, and a value rounded to a whole unit.
    """
    shares, stated = abs(row.quantity) * multiplier, abs(row.value)
    rounding = shares * min(_HALF_CENT, row.price or _HALF_CENT) + 0.5
    return abs(shares * row.price - stated) <= tolerance * stated + rounding


def _explain(row: Row, multiplier_was_stated: bool) -> str:
    """Adopt the multiplier or the mark that an option's value shows, or refuse the row."""
    if row.kind in OPTION_KINDS and row.quantity:
        fitting = [size for size in _MULTIPLIERS if _agrees(row, size)]
        if len(fitting) == 1 and not multiplier_was_stated:
            row.multiplier = fitting[0]
            return f"the value of {row.label} shows a multiplier of {fitting[0]:g}, which is used"
        if _agrees(row, row.multiplier, _OPTION_TOLERANCE):
            last, row.price = row.price, abs(row.value / row.quantity) / row.multiplier
            return f"{row.label} is marked at {row.price:g}, as its value implies, not at {last:g}"
    size = f" x {row.multiplier:g}" if row.multiplier != 1 else ""
    raise row.error(
        f"{row.label} has a stated value of {row.value:,.2f}, but {row.quantity:,g}"
        f"{size} at {row.price:,g} is {row.quantity * row.multiplier * row.price:,.2f}. Correct "
        "the row, or add a column `multiplier` or `currency` if that is the cause."
    )


def value_of(row: Row) -> float:
    """A row's market value: the stated one with the position's sign, or else the computed one."""
    if isnan(row.value):
        return row.quantity * row.price * row.multiplier
    return -abs(row.value) if row.quantity < 0 and row.kind != "other" else row.value


def check_totals(tables: list[list[Row]]) -> None:
    """Refuse a stated total that is not the sum of any group of rows that it could stand for."""
    everything = [row for rows in tables for row in rows if row.kind != "total"]
    several_currencies = len({row.currency for rows in tables for row in rows} - {"", "$"}) > 1
    for rows in tables:
        for position, total in enumerate(rows):
            if total.kind != "total":
                continue
            field = next((f for f in ("value", "base_value", "quantity") if total.text(f)), None)
            if field is None:
                continue
            groups = [*_groups(rows, position), everything]
            if several_currencies and field == "value":
                # Such a total may be converted, at a rate that the table does not give.
                groups = [g for g in groups[:1] if {row.currency for row in g} == {total.currency}]
            _check_total(total, field, [group for group in groups if group])


def _groups(rows: list[Row], position: int) -> Iterator[list[Row]]:
    """Yield the groups of rows that the total at `position` could be the sum of.

    They are the rows since the last total, since each earlier one, up to the next, and all.
    """
    ends = [i for i, row in enumerate(rows) if row.kind == "total"]
    starts = [0, *(end + 1 for end in ends if end < position)]
    following = next((end for end in ends if end > position), len(rows))
    spans = [(start, position) for start in reversed(starts[-20:])]
    for start, stop in (*spans, (position, following), (0, len(rows))):
        yield [row for row in rows[start:stop] if row.kind != "total"]


def _check_total(total: Row, field: str, groups: list[list[Row]]) -> None:
    """Refuse the total unless its `field` is the sum of one of the `groups`, within rounding."""

    def amount(row: Row) -> float:
        return value_of(row) if field == "value" else getattr(row, field)

    stated, sums = getattr(total, field), []
    for group in groups:
        # A total may leave out the cash, or be that of the cash alone.
        amounts = [amount(row) for row in group if not (isnan(amount(row)) and row.kind == "other")]
        cash = sum(amount(row) for row in group if row.kind == "cash")
        whole = sum(amounts)
        rounding = (0.5 if stated.is_integer() and field != "quantity" else _HALF_CENT) * len(group)
        candidates = (whole, whole - cash, *([cash] if cash else []))
        if isnan(whole) or any(abs(own - stated) <= rounding + _HALF_CENT for own in candidates):
            return
        sums.append(whole)
    if sums:
        raise InputError(
            f"{total.place} states a total of {stated:,.2f}, but the rows read add up to "
            f"{sums[0]:,.2f}. A row may be missing or changed: export the file again, or delete "
            "the total if you edited it."
        )
