"""The declaration of a law of shocks, and all that follows from its log density alone."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from mhngarch.arrays import Floats
from mhngarch.errors import InputError
from mhngarch.model.declaration import Declaration


def _stretched(reach: float, count: int) -> tuple[Floats, Floats]:
    """Shocks that are close near 0 and far apart in the tails, and their spacing."""
    angle, step = np.linspace(-reach, reach, count, retstep=True)
    return np.sinh(angle) / 4, np.cosh(angle) / 4 * step


# The trapezoid rule on these gives a smooth function's expectation to about ten digits.
NODES, SPACING = _stretched(10, 129)
_FINE, _TABULATED = _stretched(18, 721), _stretched(18, 14_401)
_Z_STEP, _PARAMETER_STEP = 1e-5, 1e-4


def quadrature(shock: Any, fine: bool = False) -> tuple[Floats, Floats]:
    """Shocks and their probabilities, for expectations. `fine` reaches further into the tails."""
    z, spacing = _FINE if fine else (NODES, SPACING)
    with np.errstate(all="ignore"):
        density = shock.logpdf(z)
    possible = density > -80
    return z[possible], np.exp(density[possible]) * spacing[possible]


class _Table:
    """A law's distribution function, quantiles and partial means, by integrating its density."""

    def __init__(self, law: "ShockLaw") -> None:
        from scipy.integrate import cumulative_simpson
        from scipy.interpolate import PchipInterpolator

        z, spacing = _TABULATED
        with np.errstate(all="ignore"):
            chances = np.nan_to_num(np.exp(law.logpdf(z))) * spacing
        chances /= chances.sum()
        below = cumulative_simpson(chances, initial=0)
        above = cumulative_simpson(chances[::-1], initial=0)[::-1]
        # Normal scores, from the nearer tail for their precision.
        scores = np.where(below < 0.5, scipy.special.ndtri(below), -scipy.special.ndtri(above))
        scores[~np.isfinite(scores) | (np.abs(scores) > 9)] = -np.inf
        rising = scores > np.append(-np.inf, np.maximum.accumulate(scores)[:-1]) + 1e-9
        self.score = PchipInterpolator(z[rising], scores[rising])
        self.quantile = PchipInterpolator(scores[rising], z[rising])
        # Far in the tails the slopes underflow, and the interpolation divides by them.
        with np.errstate(over="ignore"):
            self.partial_mean = PchipInterpolator(z, cumulative_simpson(z * chances, initial=0))


def _inside(curve: Any, x: ArrayLike) -> Floats:
    return curve(np.clip(x, curve.x[0], curve.x[-1]))


_table = lru_cache(maxsize=64)(_Table)


class ShockLaw(Declaration):
    """A law of shocks z with mean 0 and variance 1. Subclass it to fit your own.

    Declare `parameters` and `logpdf`, in any NumPy or SciPy code; the values are attributes of
    `self`. Probabilities, quantiles and draws then follow by integration, though a `sample` of
    your own is quicker. Options need `log_mgf`, and `mgf_range` if that is not finite everywhere.

    Examples
    --------
    >>> import numpy as np
    >>> class Laplace(mhngarch.ShockLaw):
    ...     def logpdf(self, z):
    ...         return -np.sqrt(2) * np.abs(z) - np.log(2) / 2
    >>> print(f"{Laplace().ppf(0.01):.3f}")
    -2.766
    """

    # Whether it is one of the package's own, which files and the pricer's grid know.
    is_builtin: ClassVar[bool] = False

    def logpdf(self, z: ArrayLike) -> Floats:
        """The log density at each z."""
        raise InputError(f"The shock law {self.key} has no `logpdf`. Add it.")

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        """Independent draws, in an array of shape `size`."""
        return _inside(_table(self).quantile, rng.standard_normal(size))

    def log_mgf(self, u: NDArray[Any]) -> NDArray[Any]:
        """log E exp(u z), for u inside `mgf_range`."""
        raise InputError(
            f"The shock law {self.key} has no moment generating function, so a price has no finite "
            "expectation under it, and options and simple returns have no value. Use "
            "shocks='nig', or if the law has such a function, declare `log_mgf`."
        )

    @property
    def mgf_range(self) -> tuple[float, float]:
        """The u for which E exp(u z) is finite. Raises InputError if there is no `log_mgf`."""
        self.log_mgf(np.zeros(1))
        return -math.inf, math.inf

    @property
    def tails(self) -> tuple[float, float]:
        """Its eta and skew as an NIG; NaN if it is none."""
        return math.nan, math.nan

    def cdf(self, z: ArrayLike) -> Floats:
        """The probability of a shock of at most z."""
        return scipy.special.ndtr(_inside(_table(self).score, z))

    def ppf(self, probability: ArrayLike) -> Floats:
        """The quantiles, which invert `cdf`."""
        return _inside(_table(self).quantile, scipy.special.ndtri(probability))

    def partial_mean(self, z: ArrayLike) -> Floats:
        """E[Z; Z <= z]."""
        return _inside(_table(self).partial_mean, z)

    def sample_antithetic(self, rng: np.random.Generator, pairs: int) -> Floats:
        """2 x `pairs` draws, in which draw i + `pairs` mirrors draw i."""
        normal = rng.standard_normal(pairs)
        return _inside(_table(self).quantile, np.concatenate([normal, -normal]))

    @classmethod
    def log_density(cls, values: Floats, z: Floats, out: Floats) -> None:
        """For each row of parameter `values` and of `z`, fill that row of `out`.

        It gets log f(z), its derivative in z, and that in each parameter, by central differences.
        """

        def logpdf(own: Floats, at: Floats) -> Floats:
            return cls(**dict(zip(cls.parameters, own, strict=True))).logpdf(at)

        for own, shocks, filled in zip(values, z, out, strict=False):
            filled[0] = logpdf(own, shocks)
            rise = logpdf(own, shocks + _Z_STEP) - logpdf(own, shocks - _Z_STEP)
            filled[1] = rise / (2 * _Z_STEP)
            for i, parameter in enumerate(cls.parameters.values()):
                step, up, down = _PARAMETER_STEP * max(abs(own[i]), 0.1), own.copy(), own.copy()
                up[i] = min(own[i] + step, parameter.upper)
                down[i] = max(own[i] - step, parameter.lower)
                filled[2 + i] = (logpdf(up, shocks) - logpdf(down, shocks)) / (up[i] - down[i])


def require_standardised(law: ShockLaw) -> None:
    """Refuse a law whose density, or whose draws, lack a mean of 0 and a variance of 1."""
    z, chances = quadrature(law, fine=True)
    mass, mean, variance = (chances @ z**power for power in range(3))
    if not np.allclose([mass, mean, variance], [1, 0, 1], atol=0.01):
        raise InputError(
            f"A law of shocks has a mean of 0 and a variance of 1, but the density of {law} "
            f"integrates to {mass:.3g}, with a mean of {mean:.3g} and a mean square of "
            f"{variance:.3g}. Standardise `logpdf`."
        )
    draws = np.sort(law.sample(np.random.default_rng(0), 20_000))
    # The Kolmogorov-Smirnov distance of so many true draws passes 0.02 once in five million.
    if not np.abs(law.cdf(draws) - np.linspace(0, 1, len(draws))).max() < 0.02:
        raise InputError(
            f"The draws of {law} do not follow its `logpdf`. Scale `sample` to a variance of 1, "
            "or leave it out."
        )


@dataclass(frozen=True, eq=False)
class ScaledLaw:
    """A shock times a positive scale, with one law for each entry of `scales`."""

    shock: Any
    scales: Floats

    def cdf(self, x: ArrayLike) -> Floats:
        return self.shock.cdf(np.asarray(x) / self.scales)

    def logpdf(self, x: ArrayLike) -> Floats:
        return self.shock.logpdf(np.asarray(x) / self.scales) - np.log(self.scales)

    def ppf(self, probability: ArrayLike) -> Floats:
        return self.scales * self.shock.ppf(probability)

    def partial_mean(self, x: ArrayLike) -> Floats:
        return self.scales * self.shock.partial_mean(np.asarray(x) / self.scales)


def scaled_law(shock: Any, scales: Floats) -> Any:
    """The law of the shock times each of the `scales`: as a normal mixture, if the shock is one."""
    return shock.mixture().scaled(scales) if hasattr(shock, "mixture") else ScaledLaw(shock, scales)
