"""The dynamic correlation of the factors' shocks, the index's included.

    Q' = (1 - p - q) C + p z z' + q Q        correlation = Q scaled to a unit diagonal

Q starts at the target C. Shocks are clipped, so that one jump cannot rule the matrix for months.
Where some are missing, z z' is its expectation under C given the others, which keeps Q definite.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mhngarch.arrays import Floats
from mhngarch.errors import InputError
from mhngarch.grouping import grouped
from mhngarch.model.shrinkage import summed_products, unit_diagonal

CLIP = 5.0
Columns = NDArray[np.intp]


class News:
    """Each day's z z', held as completed shocks and the covariance of those `unseen`."""

    def __init__(self, z: Floats, target: Floats) -> None:
        absent = np.isnan(z)
        self.shocks = np.clip(np.nan_to_num(z), -CLIP, CLIP)
        self.gaps: dict[int, tuple[Columns, Floats]] = {}
        gappy = np.flatnonzero(absent.any(axis=1)).tolist()
        patterns = grouped(gappy, lambda day: absent[day].tobytes())
        precision = np.linalg.inv(target) if patterns else target
        for days in patterns.values():
            missing = np.flatnonzero(absent[days[0]])
            unseen = np.linalg.inv(precision[np.ix_(missing, missing)])
            unseen = (unseen + unseen.T) / 2
            expected = -self.shocks[days] @ precision[:, missing] @ unseen
            self.shocks[np.ix_(np.array(days), missing)] = np.clip(expected, -CLIP, CLIP)
            self.gaps |= dict.fromkeys(days, (missing, unseen))

    def entries(self, rows: Columns, columns: Columns) -> Floats:
        """Chosen entries of z z', shape (days, entries)."""
        products = self.shocks.take(rows, 1)
        # In blocks of days, since fresh memory costs more than the products do.
        for first in range(0, len(products), 32):
            products[first : first + 32] *= self.shocks[first : first + 32].take(columns, 1)
        for day, (missing, unseen) in self.gaps.items():
            place = np.full(self.shocks.shape[1], -1)
            place[missing] = np.arange(len(missing))
            both = (place[rows] >= 0) & (place[columns] >= 0)
            products[day, both] += unseen[place[rows[both]], place[columns[both]]]
        return products


class Pairs:
    """The correlations of chosen pairs through time, without forming any whole matrix.

    `target` and `surprises` (z z' less the target, by day) hold the diagonal and then the pairs.
    """

    def __init__(self, news: News, target: Floats, rows: Columns, columns: Columns) -> None:
        self.rows, self.columns = rows, columns
        each = np.arange(len(target))
        entries = np.concatenate([each, rows]), np.concatenate([each, columns])
        self._series, self.target = len(target), target[entries]
        self.surprises = news.entries(*entries)
        self.surprises -= self.target

    def correlations(self, p: float, q: float) -> Floats:
        """The pairs' correlations, shape (days, pairs), each as known the day before."""
        state = np.zeros_like(self.surprises)
        for today, surprise, tomorrow in zip(state, self.surprises, state[1:], strict=False):
            np.multiply(today, q, out=tomorrow)
            tomorrow += surprise
        state *= p
        state += self.target
        scale = 1 / np.sqrt(state[:, : self._series])
        return state[:, self._series :] * scale.take(self.rows, 1) * scale.take(self.columns, 1)


@dataclass(frozen=True, eq=False)
class Correlation:
    """A fitted dynamic conditional correlation (DCC) of the shocks, and their copula.

    `target` is the long-run matrix C, `p` the weight of news, `q` that of the last matrix, and
    `state` is Q for the coming day. `dof` belongs to the Student copula; inf is the Gaussian.
    """

    target: Floats
    p: float
    q: float
    dof: float
    state: Floats

    def __post_init__(self) -> None:
        if not (min(self.p, self.q) >= 0 and self.p + self.q < 1 and self.dof > 2):
            raise InputError(
                "A dynamic correlation needs p, q >= 0, p + q < 1 and dof > 2; "
                f"got {self.p}, {self.q} and {self.dof}."
            )

    def __str__(self) -> str:
        student = f"Student copula with {self.dof:g} degrees of freedom"
        copula = student if math.isfinite(self.dof) else "Gaussian copula"
        return f"p = {self.p:.4f}, q = {self.q:.4f}, {copula}"

    @staticmethod
    def identity(series: int) -> "Correlation":
        """Independent shocks."""
        return Correlation(np.eye(series), 0.0, 0.0, math.inf, np.eye(series))

    def select(self, columns: Sequence[int]) -> "Correlation":
        """The correlation of only these series."""
        block = np.ix_(columns, columns)
        return replace(self, target=self.target[block], state=self.state[block])

    def after(self, z: Floats) -> "Correlation":
        """The same parameters, with the state that follows the shocks (days, series)."""
        news = News(z, self.target)
        weights = self.p * self.q ** np.arange(len(z))[::-1]
        scaled = news.shocks * np.sqrt(weights)[:, None]
        state = (1 - weights.sum()) * self.target + summed_products(scaled, scaled)
        for day, (missing, unseen) in news.gaps.items():
            state[np.ix_(missing, missing)] += weights[day] * unseen
        return replace(self, state=state)

    def path(self, z: Floats, first: int = 0) -> Iterator[Floats]:
        """The correlation matrix of each day from `first` on, as known the day before."""
        state, news = self.after(z[:first]).state, News(z[first:], self.target)
        anchor = (1 - self.p - self.q) * self.target
        for day, shocks in enumerate(news.shocks):
            yield unit_diagonal(state)
            state = anchor + self.p * np.outer(shocks, shocks) + self.q * state
            if day in news.gaps:
                missing, unseen = news.gaps[day]
                state[np.ix_(missing, missing)] += self.p * unseen

    def with_index(self, z: Floats) -> Floats:
        """Each shock's correlation with the index's on each day of `z`, shape (days, series)."""
        each = np.arange(len(self.target))
        pairs = Pairs(News(z, self.target), self.target, np.zeros_like(each), each)
        return pairs.correlations(self.p, self.q)

    def forecast(self, horizon: int) -> Floats:
        """The correlation `horizon` days ahead, with Q standing for the expectation of z z'."""
        memory = (self.p + self.q) ** (horizon - 1)
        return unit_diagonal(self.target + memory * (self.state - self.target))

    def forecast_with_index(self, days: int) -> Floats:
        """Each shock's forecast correlation with the index's, shape (days, series)."""
        memory = (self.p + self.q) ** np.arange(days)[:, None]
        row = self.target[0] + memory * (self.state[0] - self.target[0])
        diagonal = np.diag(self.target) + memory * np.diag(self.state - self.target)
        return row / np.sqrt(diagonal[:, :1] * diagonal)
