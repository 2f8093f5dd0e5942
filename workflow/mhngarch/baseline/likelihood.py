"""The likelihood of `estimate.baseline_model`, with its derivatives, and without importing `arch`.

    (1 - ar L) (1 - L)^d_mean (y - mu) = (1 + ma L) e
    h = omega / (1 - beta) + [1 - (1 - alpha L) (1 - L)^d_vol / (1 - beta L)] e^2

The bracket is cut at `LAGS`. Parameters come in the order of `record.NAMES`, with log eta for eta.
"""

import math

import numpy as np
from scipy import special
from scipy.linalg.blas import dtbsv

from mhngarch.arrays import Floats

LAGS = 1000
_DECAY = 0.94


def _recurse(x: Floats, root: float) -> Floats:
    """Apply 1 / (1 - root L), where L is the lag. Importing scipy's lfilter takes a second."""
    return dtbsv(1, np.full((2, len(x)), -root, order="F"), x, lower=1, diag=1)


def _lag(x: Floats) -> Floats:
    return np.concatenate([[0.0], x[:-1]])


def _fractional_weights(d: float, count: int) -> tuple[Floats, Floats]:
    """The first coefficients of (1 - L)^d, and their derivatives by d."""
    lags = np.arange(2.0, count)
    factors = lags - 1 - d
    product = np.concatenate([[0.0, 1.0], np.cumprod(factors / lags)])
    weights = -d * product
    weights[0] = 1.0
    return weights, product * (d * np.concatenate([[0.0, 0.0], np.cumsum(1 / factors)]) - 1)


def backcast(y: Floats) -> float:
    """The variance before the sample, as `arch` sets it: a weighted mean of the first squares."""
    first = (y - y.mean())[:75]
    return float(np.average(first**2, weights=_DECAY ** np.arange(len(first))))


class Recursions:
    """The residuals and conditional variances of one series, with convolutions done by FFT."""

    def __init__(self, y: Floats, presample: float) -> None:
        self.y, self.presample = y, presample
        # Long enough that no convolution wraps round, and with small prime factors.
        self._size = min(m << ((2 * len(y) - 1) // m).bit_length() for m in (4, 5, 6))
        self._log_difference = self._spectrum(np.append(0.0, -1 / np.arange(1, len(y))))

    def _spectrum(self, x: Floats) -> np.ndarray:
        return np.fft.rfft(x[..., : len(self.y)], self._size)

    def _series(self, spectrum: np.ndarray) -> Floats:
        return np.fft.irfft(spectrum, self._size)[..., : len(self.y)]

    def residuals(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The residuals e (days), and their derivatives by the mean's parameters (4, days)."""
        mu, ar, ma, d = parameters[:4]
        weights = _fractional_weights(d, len(self.y))[0]
        inverted = _recurse(
            self._series(self._spectrum(weights) * self._spectrum(self.y - mu)), -ma
        )
        e = inverted - ar * _lag(inverted)
        step = _recurse(weights.cumsum(), -ma)
        by_d = self._series(self._log_difference * self._spectrum(e))
        return e, np.array([ar * _lag(step) - step, -_lag(inverted), -_lag(_recurse(e, -ma)), by_d])

    def variances(self, parameters: Floats, e: Floats, de: Floats) -> tuple[Floats, Floats]:
        """The conditional variances h (days), and their derivatives by all but the shape (8, days).

        `e` and `de` are the residuals and their derivatives.
        """
        omega, alpha, d, beta = parameters[4:8]
        plain, by_d = (_recurse(w, beta) for w in _fractional_weights(d, LAGS + 1))
        polynomial = plain - alpha * _lag(plain)
        # The weights on e^2, then their derivatives by alpha, d and beta.
        weights = np.array(
            [-polynomial, _lag(plain), alpha * _lag(by_d) - by_d, -_lag(_recurse(polynomial, beta))]
        )
        weights[:, 0] = 0.0
        spectra = self._spectrum(weights)
        sums = self._series(spectra * self._spectrum(e * e - self.presample))
        sums += self.presample * weights.sum(axis=1, keepdims=True)
        sums[3] += omega / (1 - beta) ** 2
        by_mean = self._series(spectra[0] * self._spectrum(2 * e * de))
        by_omega = np.full(len(e), 1 / (1 - beta))
        return omega / (1 - beta) + sums[0], np.vstack([by_mean, by_omega, sums[1:]])


class Likelihood(Recursions):
    """The baseline's log likelihood for returns `y`, as a function of the parameters."""

    def __init__(self, y: Floats) -> None:
        super().__init__(y, backcast(y))
        # arch keeps each day's variance within a factor of a million of a moving average.
        squares = (y - y.mean()) ** 2
        average = _recurse(np.append(self.presample, (1 - _DECAY) * squares[:-1]), _DECAY)
        self.floor = np.maximum(average / 1e6, y.var() / 1e8)
        self.ceiling = np.clip(average * 1e6, 1 + squares.max(), 1e7 * (1 + squares.max()))

    def __call__(self, parameters: Floats) -> tuple[float, Floats]:
        """The log likelihood, and each day's score (10, days)."""
        e, de = self.residuals(parameters)
        h, dh = self.variances(parameters, e, de)
        if np.any(h < self.floor) or np.any(h > self.ceiling):
            excess = np.maximum(h / self.ceiling, 1.0)
            dh = dh * (h >= self.floor) / np.where(excess > 1, h, 1.0)
            h = np.clip(h, self.floor, self.ceiling) + np.log(excess)
        deviation = np.sqrt(h)
        z = e / deviation
        log_density, by_z, *by_shape = _nig(z, math.exp(parameters[8]), parameters[9])
        scores = np.vstack([dh * (-0.5 * (1 + z * by_z) / h), *by_shape])
        scores[:4] += de * (by_z / deviation)
        return float(np.sum(log_density - np.log(deviation))), scores


def _nig(z: Floats, eta: float, skew: float) -> tuple[Floats, Floats, Floats, Floats]:
    """The NIG log density at z, and its derivatives by z, log eta and skew."""
    width = math.sqrt(1 - skew**2)
    steepness, scale = eta / width, math.sqrt(eta) * width
    y = z / scale + skew / width
    radius = np.sqrt(1 + y * y)
    bessel = special.k1e(steepness * radius)
    ratio = special.k0e(steepness * radius) / bessel
    log_density = np.log(bessel / radius) + steepness * (skew * y - radius)
    log_density += eta + math.log(steepness / (math.pi * scale))
    by_y = steepness * skew - (steepness * ratio + 2 / radius) * y / radius
    by_log_steepness = steepness * (skew * y - radius * ratio)
    by_log_eta = by_log_steepness - 0.5 * by_y * z / scale + (eta - 0.5)
    by_skew = (by_log_steepness + by_y * y + 1) * (skew / width**2) + by_y / width + steepness * y
    return log_density, by_y / scale, by_log_eta, by_skew
