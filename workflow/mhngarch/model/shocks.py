"""Shock distributions with mean 0 and variance 1.

Both are normal mixtures, z = drift (V - 1) + width sqrt(V) N. For the NIG, V is inverse
Gaussian with mean 1 and shape eta, drift = skew sqrt(eta) and width = sqrt(1 - skew^2).
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from mhngarch.arrays import Floats
from mhngarch.errors import InputError
from mhngarch.model.declaration import Parameter
from mhngarch.model.laws import ShockLaw

ETA_RANGE = (0.02, 500.0)
SKEW_RANGE = (-0.99, 0.99)
# Quadrature nodes reach out to where the log density has fallen by about this much.
TAIL = 24.0


@dataclass(frozen=True)
class NormalMixture:
    """Finitely many normal components along the last axis; leading axes hold separate laws."""

    weights: Floats
    means: Floats
    deviations: Floats

    def scaled(self, factors: Floats) -> "NormalMixture":
        """One law for each entry of `factors`: this one multiplied by it."""
        column = factors[:, None]
        return NormalMixture(self.weights, column * self.means, np.abs(column) * self.deviations)

    def plus(self, other: "NormalMixture") -> "NormalMixture":
        """The law of the sum of two independent draws, less components of negligible weight."""
        weights = np.outer(self.weights, other.weights)
        i, j = np.nonzero(weights > 1e-17)
        deviations = np.hypot(self.deviations[..., i], other.deviations[..., j])
        return NormalMixture(weights[i, j], self.means[..., i] + other.means[..., j], deviations)

    def _standardise(self, x: ArrayLike) -> Floats:
        return (np.asarray(x, dtype=float)[..., None] - self.means) / self.deviations

    def cdf(self, x: ArrayLike) -> Floats:
        return scipy.special.ndtr(self._standardise(x)) @ self.weights

    def logpdf(self, x: ArrayLike) -> Floats:
        terms = -0.5 * self._standardise(x) ** 2 - np.log(self.deviations)
        return scipy.special.logsumexp(terms, b=self.weights, axis=-1) - 0.5 * math.log(2 * math.pi)

    def partial_mean(self, x: ArrayLike) -> Floats:
        """E[X; X <= x]."""
        z = self._standardise(x)
        return (
            self.means * scipy.special.ndtr(z) - self.deviations * _normal_pdf(z)
        ) @ self.weights

    def ppf(self, probability: ArrayLike) -> Floats:
        """Quantiles, by Newton's method on the log of the nearer tail, in a shrinking bracket.

        SciPy's `find_root` takes five to ten times as long, and a backtest calls this at each
        refit.
        """
        target = np.asarray(probability, dtype=float)
        side, tail = np.where(target > 0.5, -1.0, 1.0), np.minimum(target, 1 - target)
        # A mixture's quantile lies between those of its components.
        each = self.means + self.deviations * scipy.special.ndtri(target)[..., None]
        low, high, x = each.min(axis=-1), each.max(axis=-1), each @ self.weights
        tolerance = 1e-9 * (self.deviations @ self.weights)
        for _ in range(100):
            z = self._standardise(x)
            beyond = np.maximum(scipy.special.ndtr(side[..., None] * z) @ self.weights, 1e-300)
            gap = side * np.log(beyond / np.maximum(tail, 1e-300))
            low, high = np.where(gap < 0, x, low), np.where(gap > 0, x, high)
            density = (_normal_pdf(z) / self.deviations) @ self.weights
            newton = x - gap * beyond / np.maximum(density, 1e-300)
            previous, x = x, np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
            if not np.any(np.abs(x - previous) > tolerance):
                break
        return x


def _normal_pdf(z: Floats) -> Floats:
    return np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)


class Shock(Protocol):
    """All that a law of shocks may offer. To fit one of your own, subclass `ShockLaw`."""

    @property
    def tails(self) -> tuple[float, float]:
        """Its eta and skew as an NIG, for the likelihood and for files; NaN if it is none."""

    @property
    def mgf_range(self) -> tuple[float, float]:
        """The u for which E exp(u z) is finite."""

    @property
    def reach(self) -> float:
        """Over how many natural logarithms its tails spread. Pricing grids grow with it."""

    def nodes(self, count: int) -> tuple[Floats, Floats]:
        """Values of z and their spacing, for the trapezoid rule."""

    def __hash__(self) -> int:
        """Tables of quantiles are cached by law."""

    def logpdf(self, z: ArrayLike) -> Floats:
        """The log density at z."""

    def cdf(self, z: ArrayLike) -> Floats:
        """The probability of a shock of at most z."""

    def ppf(self, probability: ArrayLike) -> Floats:
        """The quantiles, which invert `cdf`."""

    def log_mgf(self, u: NDArray[Any]) -> NDArray[Any]:
        """log E exp(u z), for real or complex u."""

    def mixture(self, nodes: int = ...) -> NormalMixture:
        """The law as a mixture of about so many normals, for exact one-day VaR and ES."""

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        """Independent draws, in an array of shape `size`."""

    def sample_antithetic(self, rng: np.random.Generator, pairs: int) -> Floats:
        """2 x `pairs` draws, in which draw i + `pairs` mirrors draw i."""


def having(shock: Shock, *members: str) -> Shock:
    """Refuse a user's law that lacks what a calculation needs, rather than guess at it."""
    if missing := [name for name in members if not hasattr(shock, name)]:
        raise InputError(
            f"The shock law {type(shock).__name__} has no {' and no '.join(missing)}. Use NIG or "
            "Gaussian, or give it every member of mhngarch.model.shocks.Shock."
        )
    return shock


@dataclass(frozen=True)
class Gaussian(ShockLaw):
    """Standard normal shocks."""

    key, is_builtin, reach = "gaussian", True, 0.0

    @classmethod
    def log_density(cls, values: Floats, z: Floats, out: Floats) -> None:
        rows = len(values)
        out[:rows, 0], out[:rows, 1] = cls().logpdf(z[:rows]), -z[:rows]

    def nodes(self, count: int) -> tuple[Floats, Floats]:
        z, step = np.linspace(-math.sqrt(2 * TAIL), math.sqrt(2 * TAIL), count, retstep=True)
        return z, np.full(count, step)

    def logpdf(self, z: ArrayLike) -> Floats:
        return -0.5 * (np.square(z) + math.log(2 * math.pi))

    def cdf(self, z: ArrayLike) -> Floats:
        return scipy.special.ndtr(z)

    def ppf(self, probability: ArrayLike) -> Floats:
        return scipy.special.ndtri(probability)

    def log_mgf(self, u: NDArray[Any]) -> NDArray[Any]:
        return 0.5 * u * u

    def mixture(self, nodes: int = 1) -> NormalMixture:
        return NormalMixture(np.ones(1), np.zeros(1), np.ones(1))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        return rng.standard_normal(size)

    def sample_antithetic(self, rng: np.random.Generator, pairs: int) -> Floats:
        normal = rng.standard_normal(pairs)
        return np.concatenate([normal, -normal])


@dataclass(frozen=True)
class NIG(ShockLaw):
    """Normal inverse Gaussian shocks. Smaller `eta` means heavier tails; `skew` is in (-1, 1).

    This is `scipy.stats.norminvgauss(A, B, loc, scale)` with A = eta / sqrt(1 - skew^2),
    B = skew A, scale = eta^1.5 / A and loc = -scale B / eta.
    """

    eta: float
    skew: float = 0.0

    key, is_builtin = "nig", True
    parameters: ClassVar = {
        "eta": Parameter(1.0, *ETA_RANGE, log=True),
        "skew": Parameter(0.0, *SKEW_RANGE),
    }
    bound_meanings: ClassVar = {"skew": (("skew at its limit", ("skew",)),) * 2}

    def __post_init__(self) -> None:
        if not (0 < self.eta < math.inf and -1 < self.skew < 1):
            raise InputError(
                f"NIG shocks need eta > 0 and -1 < skew < 1; got {self.eta} and {self.skew}."
            )

    @classmethod
    def log_density(cls, values: Floats, z: Floats, out: Floats) -> None:
        # Imported here, so that simulating and pricing need no numba.
        from mhngarch.model.nig_density import nig_density

        nig_density(values, z, out)

    @property
    def _drift(self) -> float:
        return self.skew * math.sqrt(self.eta)

    @property
    def _width(self) -> float:
        return math.sqrt(1 - self.skew**2)

    @property
    def tails(self) -> tuple[float, float]:
        return self.eta, self.skew

    @property
    def reach(self) -> float:
        return math.acosh(1 + TAIL / self.eta)

    def nodes(self, count: int) -> tuple[Floats, Floats]:
        """Evenly spaced in the angle whose sinh the NIG is built on."""
        angle, step = np.linspace(-self.reach, self.reach, count, retstep=True)
        angle += math.atanh(self.skew)
        scale = math.sqrt(self.eta) * self._width
        return scale * np.sinh(angle) - self._drift, scale * np.cosh(angle) * step

    @property
    def mgf_range(self) -> tuple[float, float]:
        root = math.sqrt(self.eta)
        return -root / (1 - self.skew), root / (1 + self.skew)

    def logpdf(self, z: ArrayLike) -> Floats:
        steepness, scale = self.eta / self._width, math.sqrt(self.eta) * self._width
        y = (np.asarray(z, dtype=float) + self._drift) / scale
        radius = np.sqrt(1 + y * y)
        return (
            np.log(scipy.special.k1e(steepness * radius) / radius)
            + steepness * (self.skew * y - radius)
            + (self.eta + math.log(steepness / (math.pi * scale)))
        )

    def cdf(self, z: ArrayLike) -> Floats:
        return np.minimum(self.mixture().cdf(z), 1.0)

    def ppf(self, probability: ArrayLike) -> Floats:
        return self.mixture().ppf(probability)

    def log_mgf(self, u: NDArray[Any]) -> NDArray[Any]:
        """kappa(u) = log E exp(u z), for u whose real part is inside `mgf_range`."""
        exponent = u * (self._drift + 0.5 * self._width**2 * u)
        # Equal to eta (1 - sqrt(...)), without its cancellation at large eta.
        return 2 * exponent / (1 + np.sqrt(1 - (2 / self.eta) * exponent)) - u * self._drift

    def mixture(self, nodes: int = 64) -> NormalMixture:
        """The trapezoid rule in log V, which converges geometrically for this integrand."""
        reach = math.acosh(1 + 36 / self.eta)
        log_v = np.linspace(-reach, reach, math.ceil(nodes / self._width))
        weights = np.exp(-log_v / 2 - self.eta * (np.cosh(log_v) - 1))
        return NormalMixture(
            weights / weights.sum(), self._drift * np.expm1(log_v), self._width * np.exp(log_v / 2)
        )

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        mixing, normal = rng.wald(1.0, self.eta, size), rng.standard_normal(size)
        return self._drift * (mixing - 1) + self._width * np.sqrt(mixing) * normal

    def sample_antithetic(self, rng: np.random.Generator, pairs: int) -> Floats:
        """Draws i and i + `pairs` share V and have opposite N."""
        mixing = rng.wald(1.0, self.eta, pairs)
        centre = self._drift * (mixing - 1)
        spread = self._width * np.sqrt(mixing) * rng.standard_normal(pairs)
        return np.concatenate([centre + spread, centre - spread])


def shock_of(eta: float, skew: float) -> Shock:
    """The law that a file or a table of parameters means: the NIG, or with eta NaN the Gaussian."""
    return Gaussian() if math.isnan(eta) else NIG(eta, skew)


def stored_tails(shock: Shock) -> tuple[float, float]:
    """The inverse of `shock_of`. Refuses a user's law that would come back as another."""
    tails, z = having(shock, "tails", "logpdf").tails, [-4.0, -0.5, 0.0, 2.0]
    if (stored := shock_of(*tails)) != shock and not np.allclose(stored.logpdf(z), shock.logpdf(z)):
        raise InputError(
            f"Parameters and saved files hold only NIG and Gaussian shocks, and the law "
            f"{type(shock).__name__} is neither. Use the model as it is, or pickle it."
        )
    return tails
