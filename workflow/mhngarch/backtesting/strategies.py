"""The strategies: each is a rule for choosing weights, and the model whose beliefs it takes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from mhngarch.arrays import Floats, by_day
from mhngarch.backtesting.joint_models import Belief, Window
from mhngarch.paper import crra, merton
from mhngarch.portfolio import markowitz
from mhngarch.portfolio.optimiser import Mandate, best_weights


@dataclass(frozen=True)
class Choice:
    """What a strategy knows on one evening. Arrays cover the window's assets, the index first.

    `free` marks those that can be traded, and `room` is the share of wealth that is not stuck.
    """

    belief: Belief
    free: np.ndarray
    holdings: Floats
    room: float

    @property
    def covariance(self) -> Floats:
        """The covariance of the free assets."""
        return self.belief.covariance[np.ix_(self.free, self.free)]

    @property
    def excess(self) -> Floats:
        """The expected returns of the free assets over cash."""
        return self.belief.excess[self.free]

    @property
    def stocks(self) -> np.ndarray:
        """Marks the stocks among the free assets, or the index if nothing else is free."""
        return np.arange(self.free.sum()) >= min(self.free.sum() - 1, 1)


class Rules:
    """The rules during one block. Each gives weights for the free assets alone."""

    def __init__(self, window: Window, mandate: Mandate, horizon: int) -> None:
        self._market, self._mandate, self._horizon = window.markets["mhn_nig"], mandate, horizon
        past = window.news[: window.refit.window_days]
        rates = by_day(window.rate, len(window.returns))[window.refit.fitted]
        self._merton = cache(lambda free: merton.sample_weights(past[:, free], rates))

    @cached_property
    def _exposures(self) -> Floats:
        return crra.solve(self._market.factors, self._mandate.gamma, self._horizon).exposures[0]

    def closed_form(self, choice: Choice) -> Floats:
        """The paper's optimal CRRA weights."""
        return crra.to_weights(self._exposures[choice.free], self._market.loadings[choice.free])

    def sample_moments(self, choice: Choice) -> Floats:
        """Merton's weights, from the window's sample mean and covariance."""
        return self._merton(tuple(np.flatnonzero(choice.free))) / self._mandate.gamma

    def myopic(self, choice: Choice) -> Floats:
        """The best mean-variance weights for one day, long only and unlevered."""
        return markowitz.long_only_utility(choice.excess, choice.covariance, self._mandate.gamma)

    def default_portfolio(self, choice: Choice) -> Floats:
        """What `portfolio` advises with its default limits, beside what cannot be sold."""
        if choice.room <= 1e-9:
            return np.zeros(choice.free.sum())
        free, mandate = choice.free, replace(self._mandate, max_leverage=choice.room)
        overlap = choice.belief.covariance[free] @ (choice.holdings * ~free)
        excess = choice.excess - mandate.gamma * overlap
        return best_weights(excess, choice.covariance, mandate, choice.holdings[free])

    def min_variance(self, choice: Choice) -> Floats:
        """The long-only, fully invested weights of least variance."""
        return markowitz.minimum_variance(choice.covariance)

    def with_shorts(self, choice: Choice) -> Floats:
        """Minimum variance of the stocks alone, since they and their index would only hedge."""
        weights, held = np.zeros(choice.free.sum()), choice.stocks
        covariance = choice.covariance[np.ix_(held, held)]
        weights[held] = markowitz.minimum_variance_with_shorts(covariance)
        return weights

    def equal(self, choice: Choice) -> Floats:
        """Equal weights in the stocks."""
        return choice.stocks / choice.stocks.sum()

    def index(self, choice: Choice) -> Floats:
        """All wealth in the index."""
        return (np.arange(choice.free.sum()) == 0).astype(float)


@dataclass(frozen=True)
class Strategy:
    """A rule for weights, and the name of the model whose forecasts it uses.

    With `make_room`, weights are shares of the wealth that is not stuck in halted stocks. The other
    strategies borrow as they need, or allow for what is stuck themselves.
    """

    rule: Callable[[Rules, Choice], Floats]
    model: str = "mhn_nig"
    make_room: bool = True


def _each(name: str, rule: Callable[[Rules, Choice], Floats], models: str) -> dict[str, Strategy]:
    return {f"{name}_{model}": Strategy(rule, model) for model in models.split()}


def strategies_of(model: str) -> dict[str, Strategy]:
    """What a user's joint model trades: the same three as the recommended one."""
    return {
        f"default_portfolio_{model}": Strategy(Rules.default_portfolio, model, make_room=False),
        f"min_variance_{model}": Strategy(Rules.min_variance, model),
        f"min_variance_shorts_{model}": Strategy(Rules.with_shorts, model),
    }


# In the order of the tables' rows.
TRADED = {
    "crra": Strategy(Rules.closed_form, make_room=False),
    "myopic_long_only": Strategy(Rules.myopic),
    **_each("min_variance", Rules.min_variance, "mhn_nig mhn_gaussian arfima_figarch gjr_skewt"),
    "min_variance_ewma": Strategy(Rules.min_variance, "ewma"),
    "merton": Strategy(Rules.sample_moments, make_room=False),
    "equal_weights": Strategy(Rules.equal),
    "index": Strategy(Rules.index),
    "shrunk_long_only": Strategy(Rules.default_portfolio, "mhn_dcc", make_room=False),
    **_each("min_variance", Rules.min_variance, "mhn_dcc gjr_dcc ledoit_wolf"),
    **_each("min_variance_shorts", Rules.with_shorts, "mhn_dcc mhn_nig gjr_dcc ledoit_wolf"),
    "shrunk_long_only_ngarch": Strategy(Rules.default_portfolio, "ngarch_dcc", make_room=False),
    "min_variance_ngarch_dcc": Strategy(Rules.min_variance, "ngarch_dcc"),
    "min_variance_shorts_ngarch_dcc": Strategy(Rules.with_shorts, "ngarch_dcc"),
}
