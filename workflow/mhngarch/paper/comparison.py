"""What Figures 7 to 10 are held against: the printed table's curves, and the points in the text.

A row is a point (`x`, `y`) of one `line` in a ticker's panel of a `figure`. `y` is a fraction of
wealth. The `source` is "printed", "quoted", or "capped" for a fragile fit with its cap.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.model.market import Market
from mhngarch.output.labels import WHOLE_PORTFOLIO
from mhngarch.paper.sensitivity import sensitivity_curves, weights_at
from mhngarch.paper.wel import wel_table

COLUMNS = ["figure", "ticker", "line", "x", "y"]
_LEGS = ("index", "stock")
_POINTS = 11


def wel_lines(
    market: Market, returns: pd.DataFrame | None, gammas: Sequence[float], days: int
) -> pd.DataFrame:
    """Figure 7's closed-form lines. Without `returns` it has only the model's own benchmark."""
    sample = None if returns is None else returns[market.tickers].to_numpy()
    rows = wel_table(market, sample, gammas, days)
    rows = rows[rows["ticker"] != WHOLE_PORTFOLIO]
    names = {"benchmark": "line", "gamma": "x", "wel": "y"}
    return rows.rename(columns=names).assign(figure="wel")[COLUMNS]


def weight_lines(
    market: Market, grids: Mapping[str, Sequence[float]], gamma: float, days: int
) -> pd.DataFrame:
    """The lines of Figures 8 to 10, on the `grids` of "a", "rho" and "gamma"."""
    curves = sensitivity_curves(market, grids, gamma, days)
    curves = curves.rename(columns={"value": "x"} | {f"{leg}_weight": leg for leg in _LEGS})
    rows = curves.melt(["ticker", "parameter", "x"], list(_LEGS), "line", "y")
    return rows.assign(figure="sensitivity_" + rows["parameter"])[COLUMNS]


def _swept(claim: dict[str, Any], printed: Market, labels: Sequence[float]) -> np.ndarray:
    """The claim's parameter at these `labels` of its sweep, with a column for each stock."""
    scale = printed.loadings[1:] if claim["with"]["parameter"] == "a" else 1.0
    return np.outer(labels, scale * np.ones(len(printed.stocks)))


def printed_weight_lines(
    claims: list[dict[str, Any]], printed: Market, settings: dict[str, Any]
) -> pd.DataFrame:
    """The printed table's lines in Figures 8 to 10, on the sweeps and readings of their claims."""
    frames = []
    for figure, claim in {c["artifact"]: c for c in claims if c["measure"] == "weights"}.items():
        read, parameter = settings | claim["reading"]["settings"], claim["with"]["parameter"]
        first, last = claim["with"]["values"]
        for x in _swept(claim, printed, np.linspace(first, last, _POINTS).tolist()):
            axis = read.get("gamma_axis")
            value = np.interp(x, list(axis), list(axis.values())) if axis else x
            weights = weights_at(printed, parameter, value, read["gamma"], read["horizon"])
            keys = {"figure": figure, "ticker": list(printed.stocks), "x": x}
            for leg, y in zip(_LEGS, weights, strict=True):
                frames.append(pd.DataFrame(keys | {"line": leg, "y": y}))
    return pd.concat(frames)[COLUMNS]


def _quoted(claim: dict[str, Any], printed: Market) -> Iterator[tuple[Any, ...]]:
    given = claim["with"]
    if claim["measure"] == "weights":
        line, xs = given["leg"], _swept(claim, printed.select([given["ticker"]]), given["values"])
    else:
        line, xs = "merton_sample", np.array([1.0, 6.0])
    for x, percent in zip(xs.ravel(), claim["paper"], strict=True):
        yield claim["artifact"], given["ticker"], line, x, percent / 100


def quoted_points(claims: list[dict[str, Any]], printed: Market) -> pd.DataFrame:
    """The points of Figures 7 to 10 that the paper's text gives."""
    quoting = [claim for claim in claims if claim["measure"] in ("weights", "wel_range")]
    return pd.DataFrame([row for c in quoting for row in _quoted(c, printed)], columns=COLUMNS)
