"""The first release's simulated option prices: its paths, and its interface to the exact ones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mhngarch.arrays import Floats
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market
from mhngarch.pricing.dividends import NO_DIVIDENDS
from mhngarch.pricing.gaussian import Exposures
from mhngarch.pricing.nig import nig_smiles
from mhngarch.pricing.surface import Terms, checked_grid, model_terms, pricing_exposures
from mhngarch.pricing.transition import scale_limits


def frozen_scales(factor: Factor, loading: float, days: int) -> Floats:
    return np.clip(loading * np.sqrt(factor.forecast(days)), *scale_limits(factor))


def simulate_terminal(
    exposures: Exposures, days: list[int], pairs: int, rng: np.random.Generator
) -> tuple[Floats, Floats, float]:
    """S_T / forward for the asset and for its twin, shape (maturities, 2 x pairs).

    The twin has the same shocks, with each h frozen at its expectation: a control variate.
    The third value is the share of steps on which c sqrt(h) had to be capped.
    """
    rows = {maturity: row for row, maturity in enumerate(days)}
    asset, twin = np.zeros((2, len(days), 2 * pairs))
    capped = 0
    for factor, loading in exposures:
        frozen = frozen_scales(factor, loading, days[-1])
        frozen_drift = factor.shock.log_mgf(frozen).cumsum()
        low, high = scale_limits(factor)
        total, twin_total = np.zeros((2, 2 * pairs))
        for day, (volatility, z) in enumerate(factor.walk(days[-1], 2 * pairs, rng, True)):
            scale = loading * volatility
            if not low <= loading * volatility.max() <= high:
                capped += int(np.count_nonzero((scale < low) | (scale > high)))
                scale = np.clip(scale, low, high)
            total += scale * z - factor.shock.log_mgf(scale)
            twin_total += frozen[day] * z
            if day + 1 in rows:
                asset[rows[day + 1]] += total
                twin[rows[day + 1]] += twin_total - frozen_drift[day]
    return np.exp(asset), np.exp(twin), capped / (2 * pairs * days[-1] * len(exposures))


@dataclass(frozen=True)
class SimulatedValues:
    """Per unit of forward and undiscounted, shape (maturities, strikes).

    `std_error` is the numerical error, and `paths` is 0 because nothing is simulated.
    """

    time_value: Floats
    std_error: Floats
    reliable: np.ndarray
    paths: int
    capped_share: float


def nig_values(
    exposures: Exposures,
    days: list[int],
    strikes: Floats,
    rate: float,
    rng: np.random.Generator | None = None,
    vol_error: float = 0.0,
    most_paths: int = 0,
) -> SimulatedValues:
    """`days` ascend, and `strikes` are over spot. The last three arguments have no effect."""
    smiles, capped = nig_smiles(exposures, days, [strikes / np.exp(rate * day) for day in days])
    value, error = np.array([(smile.time_value, smile.error) for smile in smiles]).swapaxes(0, 1)
    return SimulatedValues(value, error, value > 3 * error, 0, capped)


@dataclass(frozen=True)
class Simulation:
    """Accepted and without effect: NIG prices are not simulated."""

    seed: int = 0
    vol_error: float = 0.0004
    most_paths: int = 1_000_000


def surface_of(
    market: Market,
    ticker: str,
    spot: float,
    strikes: ArrayLike,
    days: ArrayLike,
    method: str,
    dividend_yield: float,
) -> tuple[Exposures, Terms, Floats, bool]:
    """Check a request for options, and turn it into the arguments of `surface_columns`."""
    levels, maturities = checked_grid(spot, strikes, days)
    terms = model_terms(market, spot, maturities, dividend_yield, NO_DIVIDENDS)
    return pricing_exposures(market, ticker, method), terms, levels, method == "nig"
