"""Risk-free rates by date: reading them, telling their unit, and finding each close's."""

import re

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats, Rate
from mhngarch.errors import InputError
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note, listing
from mhngarch.sheets.fields import Field, Fields
from mhngarch.sheets.options import ReadOptions
from mhngarch.sheets.read import Source, parse_each, read_table, with_fallback
from mhngarch.sheets.sheet import NoTableError
from mhngarch.sheets.table import Table

_FIELDS = Fields(
    "rates",
    {
        "date": Field("date observation_date effective_date time_period day", "date", True),
        "rate": Field("rate value obs_value yield close", "number", trim=lambda c: c.strip("% ")),
    },
    is_data=lambda cells: bool(cells and re.match(r"\d+[-/. ]\w+[-/. ]\d|\d{8}", cells[0])),
)
LOWEST, HIGHEST = -0.1, 0.6
# Decimal rates outside this range are rarer than per cent inside it.
_USUAL_DECIMALS = -0.02, 0.2
# Summed over a year, the daily moves of a bill's rate come to far less than 50 points.
_LARGEST_YEARLY_TRAVEL = 0.5
_LARGEST_STEP, _FEWEST_WHOLE_STEPS, _FRESH_DAYS = 0.02, 5, 7


def _parse(table: Table, source: Source) -> tuple[pd.Series, bool]:
    """A table's rates as written, and whether it says that they are per cent."""
    if "date" not in table.columns and table.ignored():
        table.columns["date"] = min(table.ignored())
    if "rate" not in table.columns:
        columns = table.ignored().items()
        others = [at for at, cells in columns if any(re.match(r"[-+.,]*\d", c) for c in cells)]
        if len(others) != 1:
            found = listing([table.title(at) for at in others]) or "none"
            raise NoTableError(
                f"{source.name} needs one column of rates beside its dates, and has {found}. "
                "Keep one, or head it `rate`."
            )
        (table.columns["rate"],) = others
    table.rows = table.rows[table.filled([table.columns["rate"]]) > 0]
    values = table.values()
    table.require(values["date"].notna(), "date", "a date")
    has_sign = any("%" in cell for cell in (table.title("rate"), *table.strings("rate")))
    return values.set_index("date")["rate"].dropna(), has_sign


def _passes_for_decimals(rates: pd.Series) -> bool:
    """Whether these have the level and the steadiness of decimals, unlike per cent near zero."""
    steps = rates.diff().abs().loc[lambda step: step > 0]
    years = max((rates.index[-1] - rates.index[0]).days / 365, 1)
    in_whole_points = len(steps) >= _FEWEST_WHOLE_STEPS and np.allclose(rates, rates.round(2))
    is_steady = steps.sum() / years <= _LARGEST_YEARLY_TRAVEL and not in_whole_points
    return bool(rates.between(*_USUAL_DECIMALS).all() and is_steady)


def _ambiguous(rates: pd.Series, name: str) -> InputError:
    return InputError(
        f"{name} runs from {rates.min():g} to {rates.max():g}, which could be per cent or "
        "decimals. If per cent, divide by 100, add % signs, or give a longer history. If decimals, "
        "multiply by 100."
    )


def read_rates(
    source: PathLike | pd.Series | pd.DataFrame, options: ReadOptions | None = None
) -> tuple[pd.Series, list[Note]]:
    """Annual decimal rates by date, oldest first, from a table of dates and rates such as FRED's.

    Days without a rate are skipped. The rates are per cent if any is above 1 or has a % sign.
    """
    name = "`rate`" if isinstance(source, pd.Series | pd.DataFrame) else str(source)
    if isinstance(source, pd.Series | pd.DataFrame):
        source = pd.DataFrame(source).rename(columns=str)
        if source.shape[1] == 1:
            if source.index.dtype.kind in "iuf":
                raise InputError("`rate` has no dates. Give a Series with a DatetimeIndex.")
            days = source.index.tz_localize(None) if hasattr(source.index, "tz") else source.index
            source = pd.DataFrame({"date": days, "rate": source.iloc[:, 0].to_numpy()})
    given = [Source(source, name)]
    parts, notes = with_fallback(
        lambda own: parse_each(read_table(given, _FIELDS, options=own), _parse), options
    )
    rates = pd.concat([part for part, _ in parts]).sort_index().rename("rate")
    if rates.empty:
        raise InputError(f"{name} holds no rate. Give dates and rates, or one number.")
    if len(clashes := rates.groupby(level=0).nunique().loc[lambda count: count > 1]):
        raise InputError(f"{name} has two rates on {clashes.index[0]:%Y-%m-%d}. Keep one.")
    rates = rates[~rates.index.duplicated()]
    if any(has_sign for _, has_sign in parts) or rates.abs().max() > 1:
        rates = (rates / 100).round(12)
    elif not _passes_for_decimals(rates):
        raise _ambiguous(rates, name)
    if len(wild := rates[~rates.between(LOWEST, HIGHEST)]):
        raise InputError(
            f"{name} has a rate of {wild.iloc[0]:.0%} on {wild.index[0]:%Y-%m-%d}. Give "
            f"annual rates from {LOWEST:.0%} to {HIGHEST:.0%}, not prices or basis points."
        )
    return rates, notes


def at_closes(rates: pd.Series, dates: pd.DatetimeIndex) -> Floats:
    """The latest rate known at each close. It applies to the next day, never to its own."""
    if rates.index[0] > dates[0]:
        raise InputError(
            f"The rates start on {rates.index[0]:%Y-%m-%d}, and one is needed from "
            f"{dates[0]:%Y-%m-%d}. Supply earlier rates, or start later."
        )
    return rates.to_numpy()[rates.index.searchsorted(dates, "right") - 1]


def past_and_last(rate: float | pd.Series, dates: pd.DatetimeIndex) -> tuple[Rate, float]:
    """The annual rate of each return between these closes, and that of the day after them."""
    if not isinstance(rate, pd.Series):
        return rate, rate
    known = at_closes(rate, dates)
    return known[:-1], float(known[-1])


def old_rate_notes(rates: pd.Series | float | None, today: pd.Timestamp) -> list[Note]:
    """Warn if today's rate is older than a week, and than twice the rates' usual spacing."""
    if not isinstance(rates, pd.Series):
        return []
    known = rates[:today]
    spacing = np.diff(known.index.to_numpy("datetime64[D]")).astype(int)
    usual = 2 * np.median(spacing) if len(spacing) > 1 else 0
    if (age := (today - known.index[-1]).days) <= max(_FRESH_DAYS, usual):
        return []
    message = (
        f"The last rate, {known.iloc[-1]:.2%}, is of {known.index[-1]:%Y-%m-%d}, {age} days before "
        "the last price, and is used for every day since. Give newer ones as `rate` (--rate)."
    )
    return [Note("old_rate", "", message)]


def joined(stored: pd.Series, new: pd.Series) -> pd.Series:
    """The stored rates with the new ones, which overrule them on the same date."""
    if len(new) and stored.index[0] <= new.index[0]:
        # A few days of per cent near zero pass for decimals, but not beside the stored ones.
        first, before = new.iloc[0], stored.asof(new.index[0])
        if abs(first / 100 - before) < _LARGEST_STEP / 10 < _LARGEST_STEP < abs(first - before):
            raise InputError(
                f"The rate would leap from {before:.2%} to {first:.2%} on {new.index[0]:%Y-%m-%d}. "
                "If the new rates are per cent, add % signs or give a longer history. If the leap "
                "is real, fit again."
            )
    return new.combine_first(stored)
