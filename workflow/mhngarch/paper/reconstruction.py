"""Rebuild the paper's Table 1 from prices, by a recipe that was found after seeing it.

    lam                 the returns' mean over their variance, cut off at -1 and 1
    omega, alpha and a  the maximum of the authors' likelihood, with `AS_PRINTED` held as printed
    mu                  r + lam h + lam_cross h1 on the last day, with the printed premia

The index comes first, and each stock is fitted given its path. No recipe is known for beta, theta
and lam_cross. Everything is in the paper's units.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.paper.authors_likelihood import THEIR_SHAPE, WIDEST, Row, Series
from mhngarch.paper.data_set import AUTHORS_RATE, LIFTED, RECONSTRUCTION_COLUMNS
from mhngarch.paper.printed_model import ROUNDING, printed_mean

AS_PRINTED = ("beta", "theta", "lam", "lam_cross")
_THEIR_BOUNDS = {**WIDEST, "lam": (-1.0, 1.0), "lam_cross": (-1.0, 1.0)}
# A rebuilt lam or a agrees within this, as our own a does in the scorecard.
_NEAR = 0.05


@dataclass(frozen=True)
class _Rebuilt:
    """A series, the row that maximises its likelihood, and the cells that follow."""

    series: Series
    row: Row
    loglik: float
    cells: dict[str, float]


def _printed_rows(paper: pd.DataFrame) -> pd.DataFrame:
    """The MHN-GARCH half of Table 1, under our names for its columns."""
    names = {"mu_as_printed": "mu", "lambda": "lam", "lambda12": "lam_cross"}
    rows = paper.filter(like="mhn_").rename(columns=lambda name: name.removeprefix("mhn_"))
    return rows.rename(columns=names)


def _of_series(names: tuple[str, ...], is_index: bool) -> list[str]:
    return [name for name in names if not (is_index and name in ("a", "lam_cross"))]


def _rebuild(printed: pd.Series, returns: Floats, index: _Rebuilt | None) -> _Rebuilt:
    series = Series.of(returns, index.series.path(index.row) if index else None)
    held = printed[list(AS_PRINTED)].fillna(0.0).to_dict()
    # The search starts from the returns alone, so that it cannot echo the printed answer.
    level = series.start * (1 - held["beta"]) / 8
    start = held | THEIR_SHAPE | {"omega": level, "alpha": level / 4, "a": float(bool(index))}
    free = _of_series(("omega", "alpha", "a"), not index)
    row, loglik = series.maximise(start, free, tolerance=1e-8)
    last_variance, last_index_variance = series.path(row)[0][-1], series.data[-1, 1]
    cells = {
        "mu": AUTHORS_RATE + row["lam"] * last_variance + row["lam_cross"] * last_index_variance,
        "lam": float(np.clip(np.nanmean(returns) / np.nanvar(returns, ddof=1), -1, 1)),
    }
    return _Rebuilt(series, row, loglik, cells | {name: row[name] for name in free})


def _agrees(parameter: str, as_printed: float, printed: float, rebuilt: float) -> bool:
    """Whether a cell is rebuilt. `as_printed` is the number on the page, whatever its unit."""
    if parameter == "mu":
        # The paper cuts mu off after its last digit, and does not round it.
        digit = 10.0 ** int(Decimal(str(as_printed)).as_tuple().exponent) * printed / as_printed
        is_cut = math.trunc(rebuilt / digit) == round(printed / digit)
        return is_cut or abs(rebuilt / printed - 1) <= 0.01
    return abs(rebuilt - printed) <= (ROUNDING if parameter in ("omega", "alpha") else _NEAR)


def _lifted(rebuilt: _Rebuilt, is_index: bool) -> list[float]:
    """The log-likelihood at the rebuilt row, and as each of the authors' restrictions is lifted."""
    free = _of_series(("omega", "alpha", "a", *AS_PRINTED), is_index)
    row, logliks = rebuilt.row, [rebuilt.loglik]
    for names, bounds in ((free, _THEIR_BOUNDS), (free, WIDEST), ([*free, *THEIR_SHAPE], WIDEST)):
        row, loglik = rebuilt.series.maximise(row, names, bounds)
        logliks.append(loglik)
    return logliks


def reconstruct(
    paper: pd.DataFrame, returns: pd.DataFrame, our_logliks: Mapping[str, float]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rebuilt cells beside the printed ones, and the likelihood from their row to ours.

    `paper` is the printed table by ticker, and `returns` has log returns with the index first.
    omega and alpha agree if they round to the printed digits, mu if it is within 1% or is cut off
    to them, and lam and a within 0.05. In the second table each `step` of `LIFTED` has its `loglik`
    and its `gain` over the step before. The last step's is from `our_logliks`.
    """
    rows, index, cells, steps = _printed_rows(paper), None, [], []
    means = printed_mean(rows["mu"])
    for ticker in returns.columns:
        # The stocks' filters need the index's path on every day.
        own = returns[ticker][returns.iloc[:, 0].notna()]
        rebuilt = _rebuild(rows.loc[ticker], own.to_numpy(), index)
        for name in _of_series(("mu", "omega", "alpha", "lam", "a"), not index):
            on_page, value = float(rows.loc[ticker, name]), rebuilt.cells[name]
            printed = means[ticker] if name == "mu" else on_page
            cells.append((ticker, name, printed, value, _agrees(name, on_page, printed, value)))
        logliks = [*_lifted(rebuilt, not index), our_logliks.get(ticker, math.nan)]
        gains = np.diff(logliks, prepend=math.nan)
        steps += [(ticker, *step) for step in zip(LIFTED, logliks, gains, strict=True)]
        index = index or rebuilt
    return (
        pd.DataFrame(cells, columns=RECONSTRUCTION_COLUMNS),
        pd.DataFrame(steps, columns=["ticker", "step", "loglik", "gain"]),
    )
