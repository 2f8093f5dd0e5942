"""An ARFIMA(1,d,1) mean as an `arch` model.

(1 - ar L) (1 - L)^d (y - mu) = (1 + ma L) e

Before the sample, y is taken to be mu.
"""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from arch.univariate.base import ARCHModel
from scipy import fft
from scipy.signal import lfilter

from mhngarch.arrays import Floats
from mhngarch.baseline.record import MEAN_BOUNDS


def fractional_difference(series: Floats, d: float) -> Floats:
    """(1 - L)^d applied to a series, with every lag that the sample has."""
    lags = np.arange(1, len(series))
    weights = np.concatenate([[1.0], np.cumprod((lags - 1 - d) / lags)])
    size = fft.next_fast_len(2 * len(series), real=True)
    return fft.irfft(fft.rfft(series, size) * fft.rfft(weights, size), size)[: len(series)]


def arfima_residuals(parameters: Floats, y: Floats) -> Floats:
    """The residuals e of the series `y`, for the `parameters` mu, ar, ma and d."""
    mu, ar, ma, d = parameters
    return lfilter([1.0, -ar], [1.0, ma], fractional_difference(y - mu, d))


class Arfima(ARCHModel):
    """The ARFIMA(1,d,1) mean model, for use with any `arch` volatility and distribution.

    It always fits the whole of `y`.
    """

    def __init__(self, y: Any = None, volatility: Any = None, distribution: Any = None) -> None:
        super().__init__(y, volatility, distribution, rescale=False)
        self._name = "ARFIMA"
        self._remembered: tuple[bytes, Floats] = (b"", np.empty(0))

    @cached_property
    def num_params(self) -> int:
        return 4

    def parameter_names(self) -> list[str]:
        return ["mu", "ar", "ma", "d_mean"]

    def bounds(self) -> list[tuple[float, float]]:
        return list(MEAN_BOUNDS)

    def resids(self, params: Any, y: Any = None, regressors: Any = None) -> Any:
        if y is not None:
            return arfima_residuals(params, np.asarray(y, dtype=float))
        # Most of the optimiser's finite differences leave the mean's parameters alone.
        if params.tobytes() != self._remembered[0]:
            self._remembered = (params.tobytes(), arfima_residuals(params, self._y))
        return self._remembered[1]

    def simulate(
        self,
        params: Any,
        nobs: int,
        burn: int = 500,
        initial_value: float | None = None,
        x: Any = None,
        initial_value_vol: float | None = None,
    ) -> pd.DataFrame:
        (mu, ar, ma, d), volatility, shape = self._parse_parameters(params)
        errors, variance = self.volatility.simulate(
            volatility, nobs + burn, self.distribution.simulate(shape), burn, initial_value_vol
        )
        data = mu + fractional_difference(lfilter([1.0, ma], [1.0, -ar], errors), -d)
        frame = pd.DataFrame({"data": data, "volatility": np.sqrt(variance), "errors": errors})
        return frame.iloc[burn:].reset_index(drop=True)

    def _adjust_sample(self, first_obs: Any, last_obs: Any) -> None:
        if first_obs is not None or last_obs is not None:
            raise NotImplementedError("Arfima fits the whole series: pass the slice that you want.")

    def _fit_no_arch_normal_errors_params(self) -> Any:
        return np.array([self._y.mean(), 0.0, 0.0, 0.0])

    def _fit_no_arch_normal_errors(self, cov_type: str = "robust") -> Any:
        # This is how a model tells arch that it has no closed form and needs the optimiser.
        raise NotImplementedError

    def _scale_changed(self) -> None:
        self._remembered = (b"", np.empty(0))

    def forecast(self, *args: Any, **kwargs: Any) -> Any:
        raise NotImplementedError("Use mhngarch.baseline.fit.filter_baseline for forecasts.")
