"""The `rate` argument: one annual rate, or rates by date."""

import os
import re
from typing import Any, TypeAlias

import pandas as pd

from mhngarch.api.prices import daily_rate
from mhngarch.data import rates as by_date
from mhngarch.errors import DataWarning
from mhngarch.output.files import PathLike
from mhngarch.output.notes import warn

Rates: TypeAlias = float | pd.Series | PathLike


def checked_rate(rate: Any) -> float | pd.Series:
    """An annual decimal rate, or a Series of them by date."""
    is_path = isinstance(rate, str | os.PathLike) and not re.fullmatch(r"[-\d.,% ]*", str(rate))
    if not (is_path or isinstance(rate, pd.Series | pd.DataFrame)):
        daily_rate(rate)
        return float(rate)
    rates, notes = by_date.read_rates(rate)
    warn(notes, DataWarning)
    return rates


def updated_rate(
    stored: float | pd.Series,
    new: Any,
    before: pd.DatetimeIndex,
    today: pd.Timestamp,
    replace: bool,
) -> float | pd.Series:
    """A fit's rates with the `new` ones. A number is the rate at `today`'s close.

    `before` are the dates of the fit's prices. Their rates stay as stored, unless to `replace`.
    """
    if new is None:
        return stored
    new = checked_rate(new)
    if not isinstance(stored, pd.Series):
        stored = pd.Series(stored, before[[0, -1]], name="rate")
    if not isinstance(new, pd.Series):
        return pd.Series(new, [today], name="rate").combine_first(stored)
    return by_date.joined(stored, new if replace else new[min(stored.index[-1], before[-1]) :])
