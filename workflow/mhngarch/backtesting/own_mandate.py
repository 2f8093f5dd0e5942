"""The user's own limits and costs as a strategy: each evening, what `portfolio` would advise."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.backtesting.joint_models import Belief
from mhngarch.errors import InputError
from mhngarch.portfolio.mandate import Mandate
from mhngarch.portfolio.optimiser import best_weights


@dataclass
class OwnMandate:
    """A mandate over all the `tickers`, and the joint `model` whose forecasts it takes.

    `unmet` counts the days on which it did not trade, because the limits could not be met with the
    assets that had a fit and a price.
    """

    mandate: Mandate
    tickers: list[str]
    model: str
    unmet: int = 0

    @staticmethod
    def of(
        settings: Mapping[str, Any], tickers: list[str], among: Collection[str]
    ) -> "OwnMandate | None":
        """The mandate in `settings`, checked.

        None if it is the default portfolio's, or if its model is not `among` those that are walked.
        """
        model = "mhn_dcc" if settings.get("forecast_variance") == "hn" else "ngarch_dcc"
        mandate = Mandate.from_config(settings)
        if model not in among or mandate == Mandate(
            mandate.gamma, trading_cost=mandate.trading_cost
        ):
            return None
        mandate.limits(tickers, tickers, {})
        return OwnMandate(mandate, tickers, model)

    def weights(
        self, belief: Belief, fitted: np.ndarray, held: Floats, tradable: np.ndarray
    ) -> Floats:
        """The day's weights in what can be traded. `belief` covers the `fitted` columns alone."""
        count = len(self.tickers)
        excess, covariance = np.zeros(count), np.zeros((count, count))
        excess[fitted] = belief.excess
        covariance[np.ix_(fitted, fitted)] = belief.covariance
        free = tradable & np.isin(np.arange(count), fitted)
        stuck = held * ~tradable
        frozen = {self.tickers[column]: stuck[column] for column in np.flatnonzero(~free)}
        try:
            limits = self.mandate.limits(self.tickers, self.tickers, frozen)
        except InputError:
            self.unmet += 1
            return held * tradable
        return best_weights(excess, covariance, self.mandate, held, limits) * tradable
