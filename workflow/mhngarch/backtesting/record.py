"""One asset's walk-forward results."""

from dataclasses import dataclass, field

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.backtesting.predictions import MODELS

# A filter with beta = 0 and at least this persistence barely forgets where it started.
SLOW_PERSISTENCE = 0.98


def _absent() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class AssetForecasts:
    """NaN marks what is missing: days in the first window, short windows and failed fits.

    predictions        (models, days, FIELDS), of the move since the last price
    converged          (models, refits)
    parameters         (the two MHN models, refits, parameter vector)
    factor_variance    (the two MHN models, days), of the asset's own factor
    residuals          (the three univariate models, refits, days), standardised, in each window
    ngarch_parameters  (refits, parameter vector)
    gjr_parameters     (refits, GJR_NAMES)
    gjr_variance       (days), without the jump
    earnings           (days), whether an announcement moved the price
    """

    predictions: Floats
    converged: Floats
    parameters: Floats
    factor_variance: Floats
    residuals: np.ndarray
    ngarch_parameters: Floats = field(default_factory=_absent)
    gjr_parameters: Floats = field(default_factory=_absent)
    gjr_variance: Floats = field(default_factory=_absent)
    earnings: np.ndarray = field(default_factory=_absent)

    def __post_init__(self) -> None:
        if not len(self.earnings):
            object.__setattr__(self, "earnings", np.zeros(self.predictions.shape[1], dtype=bool))

    @property
    def models(self) -> tuple[str, ...]:
        """Forecasts that were stored before there was an NGARCH lack the last."""
        return MODELS[: len(self.predictions)]

    @property
    def scored(self) -> np.ndarray:
        """The days that every model forecast, and that have an outcome."""
        return np.asarray(np.isfinite(self.predictions).all(axis=(0, 2)))

    @property
    def slow_filter(self) -> np.ndarray:
        """For each refit, whether the MHN-NIG fit has beta = 0 and persistence near 1."""
        _, alpha, beta, theta = self.parameters[0, :, :4].T
        return (beta == 0) & (alpha * theta**2 >= SLOW_PERSISTENCE)
