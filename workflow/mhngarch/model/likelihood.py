"""One series' log-likelihood and its derivatives, for any variance model and law of shocks.

The model's `kernel` filters the shocks, the law gives their log density, and one pass backwards
through the kernel gives the gradient. No sum is reordered, so the results do not depend on how the
code was compiled.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.jit import compiled
from mhngarch.model.kernel import (
    COUNTED,
    EARNINGS,
    MOVED,
    PLAIN,
    ROOT_SPAN,
    SPAN,
    Kernel,
    kernel_of,
)
from mhngarch.model.laws import NODES, SPACING
from mhngarch.model.specification import Specification

# So many variances can be multiplied before a logarithm is needed.
_BLOCK = 8
# So many sums or products are kept side by side.
_LANES = 64
# So many sets of parameters are filtered together. More would not fit the processor's cache.
_BATCH = 6


def _in_rows(data: Floats) -> Floats:
    """Lay the filter's input out as the kernel reads it, with zeros for what is missing."""
    rows, dated = np.zeros((PLAIN + 1, len(data))), data.shape[1] > EARNINGS
    rows[: data.shape[1]] = data.T
    missing = np.isnan(rows[0] + rows[1] + rows[2])
    np.copyto(rows[:SPAN], 0.0, where=missing)
    rows[SPAN] = np.where(missing, 1, rows[SPAN]) if dated else 1
    rows[ROOT_SPAN], rows[MOVED] = np.sqrt(rows[SPAN]), ~missing
    rows[COUNTED] = rows[MOVED] * (rows[SPAN] == 1)
    rows[PLAIN] = rows[COUNTED] * (rows[EARNINGS] == 0)
    return rows


@compiled
def _integrate(
    integrands: Floats, density: Floats, spacing: Floats, moments: Floats, links: Floats
) -> None:
    """Each expectation under the law, with its slopes in the model's and the law's parameters."""
    count, first = integrands.shape[2] - 1, links.shape[1] - moments.shape[1]
    for row in range(len(moments)):
        for j in range(moments.shape[1]):
            total, slopes = 0.0, links[row, first + j]
            for i in range(len(slopes)):
                slopes[i] = 0.0
            for node in range(len(spacing)):
                if not density[row, 0, node] > -80:
                    continue
                chance = math.exp(density[row, 0, node]) * spacing[node]
                part = chance * integrands[row, j, 0, node]
                total += part
                for i in range(count):
                    slopes[i] += chance * integrands[row, j, i + 1, node]
                for i in range(2, density.shape[1]):
                    slopes[count + i] += part * density[row, i, node]
            moments[row, j] = total


@compiled
def _total(values: Floats, counted: Floats, lanes: Floats) -> float:
    """The sum over the counted days, in `lanes` that need not wait for one another."""
    for lane in range(len(lanes)):
        lanes[lane] = 0.0
    for first in range(0, len(values), len(lanes)):
        for lane in range(min(len(lanes), len(values) - first)):
            day = np.uint64(first + lane)
            value = values[day]
            lanes[lane] += value if counted[day] else 0.0
    # `lanes.sum()` would make every process import numba's linear algebra.
    total = 0.0
    for lane in range(len(lanes)):
        total += lanes[lane]
    return total


@compiled
def _log_variances(h: Floats, jump: float, data: Floats, lanes: Floats) -> float:
    """The sum of the counted days' log variances; NaN if any day's h is not positive."""
    total, days = 0.0, data.shape[1]
    for lane in range(len(lanes)):
        lanes[lane] = 1.0
    for block, first in enumerate(range(0, days, len(lanes))):
        for lane in range(min(len(lanes), days - first)):
            day = np.uint64(first + lane)
            variance = h[day] + data[EARNINGS, day] * jump * jump
            factor = variance if data[COUNTED, day] else 1.0
            lanes[lane] *= factor if h[day] > 0 else math.nan
        if block % _BLOCK == _BLOCK - 1 or first + len(lanes) >= days:
            for lane in range(len(lanes)):
                total, lanes[lane] = total + math.log(lanes[lane]), 1.0
    return total if 0 < h[-1] < math.inf else math.nan


@compiled
def _collect(
    vectors: Floats,
    jacobians: Floats,
    data: Floats,
    work: tuple[Floats, Floats, Floats, Floats],
    logliks: Floats,
    slopes: Floats,
) -> None:
    """Each row's log-likelihood, which is NaN if a variance is not positive, and its gradient."""
    h, density, adjoints, links = work
    counted, size, lanes = data[COUNTED], vectors.shape[1], np.empty(_LANES)
    first_of_law = size + 1 - density.shape[1]
    for row in range(len(vectors)):
        logs = _log_variances(h[row], vectors[row, -1], data, lanes)
        loglik = _total(density[row, 0], counted, lanes) - logs / 2
        logliks[row] = loglik if math.isfinite(loglik) else math.nan
        for i in range(size):
            slope = 0.0
            if first_of_law <= i < size - 1:
                slope = _total(density[row, 2 + i - first_of_law], counted, lanes)
            for k in range(links.shape[1]):
                slope += adjoints[row, k] * links[row, k, i]
            for j in range(jacobians.shape[2]):
                slopes[row, j] += slope * jacobians[row, i, j]


@dataclass(frozen=True)
class Path:
    """One run of the filter. `states` (variables, days + 1) and `h` include the day after the last.

    `z` and `logliks` are NaN on a day without a one-day return. `scores` are the daily derivatives
    in the parameter vector, if they were asked for.
    """

    states: Floats
    h: Floats
    z: Floats
    logliks: Floats
    loglik: float
    scores: Floats


class SeriesLikelihood:
    """One series' likelihood, given the filter's input `data`. Give each thread its own.

    A parameter vector has the order of `specification.names`.
    """

    def __init__(
        self, specification: Specification, data: Floats, kernel: Kernel | None = None
    ) -> None:
        self._law, self._data = specification.shock, _in_rows(data)
        self._kernel = kernel = kernel or kernel_of(specification.variance)
        self._count = count = len(specification.variance.parameters)
        days, laws = len(data), len(self._law.parameters)
        inputs, size = count + 3 + kernel.expectations, count + 3 + laws
        self._states = np.empty((_BATCH, kernel.variables, days + 1))
        self._h, self._z = np.empty((_BATCH, days + 1)), np.empty((_BATCH, days))
        self._density = np.empty((_BATCH, 2 + laws, days))
        self._adjoints = np.empty((_BATCH, inputs))
        # The slope of each of the kernel's inputs in the parameter vector.
        self._links = np.zeros((_BATCH, inputs, size))
        self._links[:, : count + 2, : count + 2] = np.eye(count + 2)
        self._links[:, count + 2, -1] = 1
        self._moments = np.empty((_BATCH, kernel.expectations))
        self._nodes = NODES[None].repeat(_BATCH, axis=0)
        self._node_density = np.empty((_BATCH, 2 + laws, len(NODES)))
        self._integrands = np.empty((_BATCH, kernel.expectations, 1 + count, len(NODES)))
        self._filtered: bytes | None = None

    def _forward(self, vectors: Floats) -> None:
        # A search begins where its scores were taken, and its errors are taken where it ended.
        if (filtered := vectors.tobytes()) == self._filtered:
            return
        kernel, of_law = self._kernel, vectors[:, self._count + 2 : -1].copy()
        if kernel.expectations:
            self._law.log_density(of_law, self._nodes, self._node_density)
            kernel.integrands(vectors, NODES, self._integrands)
            moments = self._moments[: len(vectors)]
            _integrate(self._integrands, self._node_density, SPACING, moments, self._links)
        kernel.forward(vectors, self._moments, self._data, self._states, self._h, self._z)
        self._law.log_density(of_law, self._z, self._density)
        self._filtered = filtered

    def __call__(self, vectors: Floats, jacobians: Floats) -> tuple[Floats, Floats]:
        """For each row, the log-likelihood and its gradient times that row's Jacobian."""
        logliks, slopes = np.empty(len(vectors)), np.zeros((len(vectors), jacobians.shape[2]))
        given = self._moments, self._data, self._states, self._density
        work = self._h, self._density, self._adjoints, self._links
        for first in range(0, len(vectors), _BATCH):
            rows = slice(first, first + _BATCH)
            self._forward(some := vectors[rows])
            self._kernel.backward(some, *given, self._adjoints)
            _collect(some, jacobians[rows], self._data, work, logliks[rows], slopes[rows])
        return logliks, slopes

    def scores(self, vectors: Floats, jacobians: Floats) -> Iterator[Floats]:
        """For each row, the daily derivatives (days, coordinates), given that row's Jacobian."""
        given = self._moments, self._data, self._states, self._density
        inputs, of_law = self._links.shape[1], slice(self._count + 2, -1)
        daily = np.zeros((inputs + len(self._law.parameters), self._data.shape[1]))
        counted = self._data[COUNTED] > 0
        for number, jacobian in enumerate(jacobians):
            batch, row = divmod(number, _BATCH)
            self._forward(some := vectors[batch * _BATCH : (batch + 1) * _BATCH])
            self._kernel.scores(some, *given, row, daily)
            np.copyto(daily[inputs:], self._density[row, 2:], where=counted)
            yield daily.T @ np.concatenate([self._links[row] @ jacobian, jacobian[of_law]])

    def path(self, vector: Floats, scored: bool = True) -> Path:
        """Filter with one parameter vector. Without `scored` the costly scores are left empty."""
        vectors, counted = np.array([vector], dtype=float), self._data[COUNTED] > 0
        with np.errstate(all="ignore"):
            self._forward(vectors)
            variance = self._h[0, :-1] + self._data[EARNINGS] * vector[-1] ** 2
            logliks = np.where(counted, self._density[0, 0] - np.log(variance) / 2, np.nan)
            unit = np.eye(len(vector))
            scores = next(self.scores(vectors, unit[None])) if scored else unit[:0]
        z, loglik = np.where(counted, self._z[0], np.nan), float(logliks[counted].sum())
        return Path(self._states[0].copy(), self._h[0].copy(), z, logliks, loglik, scores)
