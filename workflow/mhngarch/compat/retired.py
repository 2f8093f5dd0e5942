"""Functions that were released, and that the package no longer calls."""

import atexit
import math
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from mhngarch.api import arguments
from mhngarch.api.prices import Prices, checked_universe
from mhngarch.api.update import longer_history
from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.compat.slots import Coordinates, find_peaks
from mhngarch.data.history import PriceHistory
from mhngarch.errors import InputError
from mhngarch.model.joint import Joint
from mhngarch.model.observed import Returns
from mhngarch.model.search import Maximum
from mhngarch.output.notes import Note, merged
from mhngarch.portfolio.eligibility import DELISTED, is_delisted
from mhngarch.portfolio.in_sample import default_wealth
from mhngarch.portfolio.optimiser import Mandate
from mhngarch.report.findings import findings_by_section
from mhngarch.report.warnings import Tables, notes_table, run_notes

BENCHMARKS = ("merton_sample", "merton_model")
Forecaster = Callable[[Returns, int, bool], tuple[Floats, Floats, bool]]


def search(coordinates: Coordinates, data: Floats, starts: list[Floats]) -> Maximum:
    return find_peaks(coordinates, data, starts)[0]


def clear_stale_locks(locks: Path) -> None:
    """Empty the folder `locks` unless a live run is using it, and mark this process as live.

    Sound only where all runs are on one machine, so the workflow uses `run_lock` instead.
    """
    with suppress(Timeout):
        for run in locks.parent.glob("live-run-*"):
            with FileLock(run, blocking=False):
                run.unlink()
        for stale in locks.glob("*.lock"):
            stale.unlink()
    live = FileLock(locks.with_name(f"live-run-{os.getpid()}"), is_singleton=True)
    live.acquire()
    atexit.register(live.release)


def warnings_table(tables: Tables, run: Mapping[str, Any]) -> pd.DataFrame:
    return notes_table(merged(run_notes(tables, run)))


def checked_prices(
    prices: Prices,
    index: str | None,
    tickers: Sequence[str] | None = None,
    start: str | None = None,
    end: str | None = None,
    days_per_year: float = TRADING_DAYS,
) -> pd.DataFrame:
    return checked_universe(prices, index, tickers, start, end, days_per_year).prices


def longer_prices(
    stored: pd.DataFrame, stored_notes: Sequence[Note], prices: Prices, days_per_year: float
) -> tuple[pd.DataFrame, list[Note]]:
    """The checked prices with their notes, where all of `stored` was fitted."""
    before = PriceHistory(stored, len(stored), days_per_year)
    after = longer_history(before, prices, None, False)
    return after.prices, after.notes_after(before, stored_notes)


def excess_returns(premia: Floats, variances: Floats, covariance: Floats) -> Floats:
    """`Market.excess` for Heston-Nandi factors, from the assets' covariance."""
    return premia[0] * covariance[0] + np.append(0, premia[1:] * variances[1:])


def obstacles(returns: pd.DataFrame) -> dict[str, str]:
    """The reason why each stock cannot be held. The first column is the index, which can."""
    return {ticker: DELISTED for ticker in returns.columns[1:] if is_delisted(returns[ticker])}


def given_book(
    weights: Mapping[str, float] | None, positions: Mapping[str, float] | None
) -> tuple[str, dict[str, float]]:
    """The name of the one argument that is not None, and its amounts by ticker."""
    if (weights is None) == (positions is None):
        raise InputError("Give either `weights`, as fractions of wealth, or `positions`, in money.")
    in_money = weights is None
    name = "positions" if in_money else "weights"
    amounts = arguments.by_ticker(name, positions if in_money else weights)
    if not any(amounts.values()):
        raise InputError(f"`{name}` holds nothing. Give at least one position.")
    return name, amounts


def findings(tables: Tables) -> list[str]:
    return [sentence for own in findings_by_section(tables).values() for sentence in own]


def drifted(weights: Floats, simple: Floats, rate: float) -> Floats:
    """The weights after a day of `simple` returns, with cash at the daily log `rate`."""
    growth = 1 + weights @ simple + (1 - weights.sum()) * math.expm1(rate)
    return weights * (1 + simple) / growth


def in_sample_paths(
    joint: Joint,
    premia: Floats,
    returns: pd.DataFrame,
    variances: Floats,
    z: Floats,
    mandate: Mandate,
) -> pd.DataFrame:
    """`default_wealth` from log returns, which do not hold the moves across gaps."""
    levels = np.exp(np.vstack([np.zeros(returns.shape[1]), returns.fillna(0).cumsum()]))
    levels[:-1][returns.isna().to_numpy() & returns.shift().isna().to_numpy()] = np.nan
    closes = pd.DataFrame(levels, returns.index[:1].append(returns.index), returns.columns)
    return default_wealth(joint, premia, closes, variances, z, mandate)
