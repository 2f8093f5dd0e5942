"""Tomorrow's returns under MHN-GARCH and under the baseline, for frontiers of the same assets."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from mhngarch.arrays import random_stream
from mhngarch.baseline.record import BaselineFit
from mhngarch.errors import FitError
from mhngarch.model.joint import Joint
from mhngarch.model.market import Market
from mhngarch.portfolio.beliefs import (
    Beliefs,
    baseline_beliefs,
    has_moments,
    has_simple_variance,
    joint_beliefs,
)
from mhngarch.portfolio.eligibility import DELISTED, is_delisted


def _obstacle(ticker: str, market: Market, fit: BaselineFit | None, z: pd.DataFrame) -> str:
    """Why a ticker cannot enter the frontiers, or "" if it can."""
    if fit is None:
        return "its ARFIMA-FIGARCH fit failed"
    if is_delisted(z[ticker]):
        return DELISTED
    scale = math.sqrt(fit.next_variance)
    if not (has_moments(market, ticker) and has_simple_variance(fit.shock, scale)):
        return "its fitted tails are too heavy for simple returns to have a variance"
    return ""


def without_ngarch(tickers: list[str], usable: list[str]) -> pd.DataFrame:
    """A table of the tickers that the NGARCH frontier leaves out, with the reason."""
    message = "Left out of the NGARCH frontier: it has no such fit, or its tails are too heavy."
    rows = [(ticker, message) for ticker in tickers if ticker not in usable]
    return pd.DataFrame(rows, columns=["ticker", "message"])


def rival_beliefs(
    market: Market,
    baselines: dict[str, BaselineFit | None],
    baseline_z: pd.DataFrame,
    draws: int,
    seed: int,
) -> tuple[dict[str, Beliefs], pd.DataFrame]:
    """Each model's moments and scenarios by name, and a table of the stocks left out and why.

    `baseline_z` has the baselines' standardised residuals, one column a ticker.
    """
    obstacles = {t: _obstacle(t, market, baselines[t], baseline_z) for t in market.tickers}
    if reason := obstacles[market.index_ticker]:
        raise FitError(
            f"There are no frontiers, because {market.index_ticker} is the index and {reason}. "
            "Try another window or index."
        )
    fits = {t: fit for t, why in obstacles.items() if not why and (fit := baselines[t])}
    z = baseline_z[list(fits)].to_numpy()
    paper = Joint(market.select(fits))
    beliefs = {
        "baseline": baseline_beliefs(fits, z, draws, random_stream(seed, "baseline scenarios")),
        "mhn": joint_beliefs(paper, draws, random_stream(seed, "mhn scenarios")),
    }
    left_out = [(t, f"Left out of the frontiers: {why}.") for t, why in obstacles.items() if why]
    return beliefs, pd.DataFrame(left_out, columns=["ticker", "message"])


def with_long_run_means(baseline: Beliefs, fits: Mapping[str, BaselineFit | None]) -> Beliefs:
    """The baseline's beliefs with each asset's mean mu in place of the next day's forecast.

    That forecast comes from AR and MA roots that nearly cancel, and so are hardly determined.
    """
    own = [fit for ticker in baseline.tickers if (fit := fits[ticker])]
    growth = np.exp([fit.estimates["mu"] - fit.next_mean for fit in own])
    mean, scenarios = ((1 + simple) * growth - 1 for simple in (baseline.mean, baseline.scenarios))
    covariance = baseline.covariance * np.outer(growth, growth)
    return Beliefs(baseline.tickers, mean, covariance, scenarios)
