"""The likelihood that the paper's authors evidently maximised, found after seeing their Table 1.

Their shocks are NIG with alpha = 1, beta = 0, delta = 2 and mu = 0. That law has a variance of 2,
so their h is half the variance of returns. Their rate is 1%, and their filter starts at the
sample variance. Everything here is in their units.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from mhngarch.arrays import Floats
from mhngarch.model.jit import compiled
from mhngarch.model.shocks import ETA_RANGE, NIG, SKEW_RANGE
from mhngarch.paper.data_set import AUTHORS_RATE

SHOCK_VARIANCE = 2.0
# Their law is this NIG of variance 1, times the root of SHOCK_VARIANCE.
THEIR_SHAPE = {"log_eta": math.log(2), "skew": 0.0}
NAMES = ("omega", "alpha", "beta", "theta", "lam", "a", "lam_cross", *THEIR_SHAPE)
Row = dict[str, float]
Bounds = Mapping[str, tuple[float, float]]
WIDEST: Bounds = dict.fromkeys(NAMES, (-math.inf, math.inf)) | {
    "omega": (1e-12, 1.0),
    "alpha": (1e-12, 1.0),
    "beta": (0.0, 1.0),
    "log_eta": (math.log(ETA_RANGE[0]), math.log(ETA_RANGE[1])),
    "skew": SKEW_RANGE,
}
_DYNAMICS, _SHAPE_STEP = 7, 1e-5


@compiled
def _filter(values: Floats, data: Floats, start: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Each day's h and z, and the derivatives of log h and of z by the first seven parameters."""
    omega, alpha, beta, theta, lam, a, lam_cross = values[:_DYNAMICS]
    variance, z = np.empty((2, len(data)))
    d_log_variance, d_z = np.empty((2, len(data), _DYNAMICS))
    h, d_h = start, np.zeros(_DYNAMICS)
    for day in range(len(data)):
        excess, index_variance, index_surprise = data[day]
        root = math.sqrt(h)
        shock = (excess - lam * h - lam_cross * index_variance - a * index_surprise) / root
        news = shock - theta * root
        variance[day], z[day] = h, shock
        of_mean = (0.0, 0.0, 0.0, 0.0, h, index_surprise, index_variance)
        of_step = (1.0, news * news, h, -2 * alpha * news * root, 0.0, 0.0, 0.0)
        for k in range(_DYNAMICS):
            d_log_variance[day, k] = d_h[k] / h
            d_z[day, k] = -(of_mean[k] + lam * d_h[k]) / root - shock * d_h[k] / (2 * h)
            d_news = d_z[day, k] - theta * d_h[k] / (2 * root)
            d_h[k] = of_step[k] + beta * d_h[k] + 2 * alpha * news * d_news
        h = omega + beta * h + alpha * news * news
    return variance, z, d_log_variance, d_z


def _log_density(z: Floats, log_eta: float, skew: float) -> Floats:
    scale = math.sqrt(SHOCK_VARIANCE)
    return NIG(math.exp(log_eta), skew).logpdf(z / scale) - math.log(scale)


def _vector(row: Row) -> Floats:
    return np.array([row[name] for name in NAMES])


@dataclass(frozen=True)
class Series:
    """One series as their filter takes it.

    `data` has a row a day: the excess log return, the index's h, and the index's sqrt(h) z.
    """

    data: Floats
    start: float

    @classmethod
    def of(cls, returns: Floats, index: tuple[Floats, Floats] | None = None) -> "Series":
        """From log returns and, for a stock, the index's `path`. A day with a gap is skipped."""
        variance, z = index or np.zeros((2, len(returns)))
        data = np.column_stack([returns - AUTHORS_RATE, variance, np.sqrt(variance) * z])
        return cls(data[~np.isnan(data).any(axis=1)], float(np.nanvar(returns)))

    def path(self, row: Row) -> tuple[Floats, Floats]:
        """Each day's h and z."""
        variance, z, _, _ = _filter(_vector(row), self.data, self.start)
        return variance, z

    def scores(self, values: Floats, with_shape: bool) -> tuple[float, Floats]:
        """The log-likelihood, and each day's derivatives of it by the parameters in `NAMES`."""
        variance, z, d_log_variance, d_z = _filter(values, self.data, self.start)
        log_eta, skew = values[_DYNAMICS:]
        density, scores = _log_density(z, log_eta, skew), np.zeros((len(z), len(NAMES)))
        slope = (_log_density(z + 1e-7, log_eta, skew) - density) / 1e-7
        scores[:, :_DYNAMICS] = slope[:, None] * d_z - d_log_variance / 2
        if with_shape:
            scores[:, -2] = (_log_density(z, log_eta + _SHAPE_STEP, skew) - density) / _SHAPE_STEP
            scores[:, -1] = (_log_density(z, log_eta, skew + _SHAPE_STEP) - density) / _SHAPE_STEP
        return float((density - np.log(variance) / 2).sum()), scores

    def maximise(
        self, row: Row, free: Sequence[str], bounds: Bounds = WIDEST, tolerance: float = 1e-3
    ) -> tuple[Row, float]:
        """The nearest maximum over the `free` parameters, from `row`, and its log-likelihood.

        The variance stays stationary, as the paper says that theirs did.
        """
        start, columns = _vector(row), [NAMES.index(name) for name in free]
        with_shape = "skew" in free
        first, scores = self.scores(start, with_shape)
        # The parameters span ten orders of magnitude, so each moves in rough standard errors.
        unit = 1 / np.linalg.norm(scores[:, columns], axis=0)

        def values_at(x: Floats) -> Floats:
            values = start.copy()
            values[columns] += unit * x
            return values

        def objective(x: Floats) -> tuple[float, Floats]:
            loglik, scores = self.scores(values_at(x), with_shape)
            return first - loglik, -unit * scores[:, columns].sum(axis=0)

        def room(x: Floats) -> float:
            _, alpha, beta, theta = values_at(x)[:4]
            return 1 - beta - alpha * theta**2

        def room_slope(x: Floats) -> Floats:
            _, alpha, _, theta = values_at(x)[:4]
            return -unit * np.array([0, theta**2, 1, 2 * alpha * theta, 0, 0, 0, 0, 0])[columns]

        limits = (np.array([bounds[name] for name in free]) - start[columns, None]) / unit[:, None]
        with np.errstate(all="ignore"):
            found = minimize(
                objective,
                np.zeros(len(free)),
                jac=True,
                method="SLSQP",
                bounds=limits,
                constraints={"type": "ineq", "fun": room, "jac": room_slope},
                options={"ftol": tolerance, "maxiter": 200},
            )
        if not found.fun < 0:
            return row, first
        return dict(zip(NAMES, values_at(found.x).tolist(), strict=True)), first - found.fun
