"""Check the API's arguments, so that a wrong type is named and never fails deeper down."""

import math
import os
from collections.abc import Collection, Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.errors import InputError


def refusal(name: str, expected: str, value: object) -> InputError:
    """The error for an argument `name` whose `value` is not what was `expected`."""
    shown = repr(value)
    if len(shown) > 40 or "\n" in shown:
        shown = f"a {type(value).__name__}"
    return InputError(f"`{name}` must be {expected}; got {shown}.")


def number(
    name: str,
    value: Any,
    expected: str = "one number",
    low: float = -math.inf,
    high: float = math.inf,
) -> float:
    """Require a finite number from `low` to `high`, inclusive."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not (isinstance(value, Real) and math.isfinite(value) and low <= float(value) <= high):
        raise refusal(name, expected, value)
    return float(value)


def positive(name: str, value: Any) -> float:
    """Require a finite number above zero."""
    return number(name, value, "one positive number", math.ulp(0))


def numbers(name: str, values: Any) -> Floats:
    """Require one number or several, and return them as an array."""
    try:
        array = np.ravel(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        array = np.empty(0)
    if not len(array) or np.isnan(array).any():
        raise refusal(name, "a number or a list of numbers", values)
    return array


def counts(least: int = 1, /, **values: Any) -> None:
    """Require whole numbers from `least` on. A `seed` may always be 0."""
    for name, value in values.items():
        lowest = 0 if name == "seed" else least
        if not isinstance(value, Integral) or int(value) < lowest:
            raise refusal(name, f"a whole number, at least {lowest}", value)


def flags(**values: Any) -> None:
    """Require True or False for each named argument."""
    for name, value in values.items():
        if not isinstance(value, bool | np.bool_):
            raise refusal(name, "True or False", value)


def listed(values: Any) -> list[Any]:
    """A collection as a list, or one value in a list. Text and a DataFrame are one value."""
    several = isinstance(values, Iterable) and not isinstance(values, str | pd.DataFrame)
    return list(values) if several and getattr(values, "ndim", 1) > 0 else [values]


def level(value: Any) -> float:
    """Require a confidence level from 0.5 to just below 1."""
    return number("level", value, "a confidence level such as 0.95 or 0.99", 0.5, 1 - 1e-9)


def choice(name: str, value: Any, allowed: Collection[str]) -> str:
    """Require one of the `allowed` strings."""
    if not isinstance(value, str) or value not in allowed:
        raise refusal(name, f"one of {', '.join(map(repr, allowed))}", value)
    return value


def ticker(name: str, value: Any) -> str:
    """Require one ticker. A whole number, as on Asian exchanges, becomes text."""
    if not isinstance(value, str | Integral):
        raise refusal(name, "one ticker, as text", value)
    return str(value)


def tickers(values: Any) -> list[str] | None:
    """Read one ticker, or any collection of them, such as a frame's columns."""
    if values is None:
        return None
    names = list(values) if isinstance(values, pd.DataFrame) else listed(values)
    if not all(isinstance(name, str | Integral) for name in names):
        raise refusal("tickers", "a list of tickers", values)
    return [str(name) for name in names]


def by_ticker(name: str, values: Any) -> dict[str, float]:
    """Read numbers by ticker. None stands for no tickers."""
    values = {} if values is None else values
    if not isinstance(values, Mapping | pd.Series):
        raise refusal(name, "a dict or Series by ticker, such as {'KO': 0.5}", values)
    checked = {str(key): number(f"{name}[{key!r}]", value) for key, value in values.items()}
    if len(checked) < len(values):
        raise InputError(f"`{name}` lists a ticker twice. Give each one once.")
    return checked


def bounds(values: Any) -> dict[str, Any]:
    """Read (lower, upper) pairs by ticker, or a table with a row for each ticker."""
    if isinstance(values, pd.DataFrame):
        ends = values.astype(object).where(values.notna(), None)
        values = pd.Series(ends.to_numpy().tolist(), values.index, object)
    if not isinstance(values, Mapping | pd.Series | None):
        raise refusal("bounds", "a dict by ticker, such as {'KO': (0.05, 0.2)}", values)
    pairs = [] if values is None else [(str(key), ends) for key, ends in values.items()]
    if len(dict(pairs)) < len(pairs):
        raise InputError("`bounds` lists a ticker twice. Give each one once.")
    return dict(pairs)


def day(name: str, value: Any) -> pd.Timestamp:
    """Read a date as it is written, whatever its time and time zone."""
    try:
        stamp = pd.NaT if isinstance(value, Real) else pd.Timestamp(value)
    except (TypeError, ValueError):
        stamp = pd.NaT
    if stamp is pd.NaT:
        raise refusal(name, "a date such as '2024-03-14'", value)
    return stamp.tz_localize(None).normalize()


def path(name: str, value: Any) -> Path:
    """Require a path, as text or as a path object."""
    if not isinstance(value, str | os.PathLike):
        raise refusal(name, "a path", value)
    return Path(value)
