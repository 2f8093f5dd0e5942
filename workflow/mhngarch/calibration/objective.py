"""A model's errors on one chain, fast enough to search over."""

from dataclasses import dataclass

import numpy as np

from mhngarch.arrays import Complexes, Floats
from mhngarch.model.factor import Factor
from mhngarch.pricing import black_scholes
from mhngarch.pricing.frequencies import Frequencies, Inversion
from mhngarch.pricing.gaussian import Exposures
from mhngarch.pricing.nig import GridTransform


@dataclass(frozen=True)
class Targets:
    """The out-of-the-money quotes that a calibration fits, sorted by `days` to expiry.

    `strikes` are divided by their forwards, and `vols` are the market's annual volatilities.
    """

    days: np.ndarray
    strikes: Floats
    vols: Floats
    days_per_year: float

    @property
    def maturities(self) -> list[int]:
        """The distinct days to expiry, ascending."""
        return np.unique(self.days).tolist()

    @property
    def root_years(self) -> Floats:
        """The square root of each quote's time to expiry in years."""
        return np.sqrt(self.days / self.days_per_year)

    def by_maturity(self, values: Floats) -> list[Floats]:
        """Split values, one a quote, into an array for each maturity."""
        return np.split(values, np.flatnonzero(np.diff(self.days)) + 1)

    @property
    def daily_variances(self) -> Floats:
        """Each maturity's implied variance a day, from its quote nearest the money."""
        pairs = zip(self.by_maturity(self.strikes), self.by_maturity(self.vols), strict=True)
        vols = np.array([vol[np.abs(strike - 1).argmin()] for strike, vol in pairs])
        return vols**2 / self.days_per_year


class Objective:
    """Price errors over the market's vega, which are close to errors in annual volatility.

    The Fourier nodes and weights are fixed, so that a trial costs one transform at few nodes.
    """

    def __init__(self, targets: Targets, fineness: float) -> None:
        self.days, self.fineness = targets.maturities, fineness
        deviations = np.sqrt(targets.daily_variances * self.days)
        tops = 60 * fineness / deviations
        nodes = Frequencies.up_to(tops.max(), min(0.5 / deviations.max(), 4.0), 0.16 / fineness)
        self.w = nodes.w
        self.inversions = [
            Inversion(nodes, strikes, deviation, top, fineness)
            for strikes, deviation, top in zip(
                targets.by_maturity(targets.strikes), deviations, tops, strict=True
            )
        ]
        market = targets.vols * targets.root_years
        self.market = black_scholes.time_value(targets.strikes, market)
        self.vega = black_scholes.vega(targets.strikes, market) * targets.root_years

    def transform(self, exposures: Exposures, grid_of: Factor | None = None) -> Complexes:
        """The pricer's transform at this chain's frequencies, shape (maturities, nodes)."""
        return GridTransform(exposures, self.days, self.fineness, grid_of)(self.w)

    def transforms(self, factors: list[Factor]) -> Complexes:
        """Each factor's transform with a loading of 1, shape (factors, maturities, nodes).

        All use the first one's size of grid, so that their differences give slopes.
        """
        alone = [(factor, 1.0) for factor in factors]
        return GridTransform(alone, self.days, self.fineness, factors[0]).by_factor(self.w)

    def errors(self, phi: Complexes) -> Floats:
        """Each quote's error, shape (..., quotes), for transforms (..., maturities, nodes)."""
        values = [each.time_value(phi[..., row, :]) for row, each in enumerate(self.inversions)]
        return (np.concatenate(values, axis=-1) - self.market) / self.vega
