"""A model's VaR and ES, of its assets and of a book."""

import math
from collections.abc import Mapping

import pandas as pd

from mhngarch import limits
from mhngarch.api import arguments
from mhngarch.api.book import Risk, given_book
from mhngarch.api.progress import watched
from mhngarch.api.refusals import Guarded
from mhngarch.arrays import random_stream
from mhngarch.errors import FitWarning
from mhngarch.evaluation.overview import var_caveat
from mhngarch.output.notes import warn
from mhngarch.portfolio.book import book_risk, thin_tail_notes, untradable_notes
from mhngarch.portfolio.risk import held_returns, tail_risk
from mhngarch.portfolio.weights import fraction_notes, require_known


class RiskMethods(Guarded):
    def value_at_risk(
        self,
        level: float = 0.99,
        horizon: int = 1,
        weights: Mapping[str, float] | None = None,
        paths: int = 50_000,
        seed: int = 0,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Columns VaR and ES: each asset's loss in log returns over `horizon` days.

        One day is exact and longer horizons are simulated. With `weights` (the rest in cash) the
        one row is the simulated loss of that portfolio, bought and held, as a fraction of wealth.
        """
        level = arguments.level(level)
        arguments.counts(horizon=horizon, paths=paths)
        arguments.counts(0, seed=seed)
        held = {} if weights is None else arguments.by_ticker("weights", weights)
        chosen = self._select(held).tickers
        joint = self._joint if weights is None else self._joint.select(chosen)
        self._require_sound(list(held))
        self._warn_about(joint.market)
        self._warn_if_correlated(held)
        if weights is None and horizon == 1:
            tails = {ticker: joint.lower_tail(ticker, 1 - level) for ticker in self.tickers}
            risks = {ticker: (-quantile, -below) for ticker, (quantile, below) in tails.items()}
        else:
            limits.require_totals(horizon, paths, len(joint.market.tickers))
            notes = fraction_notes("weights", held, largest=math.inf)
            warn(notes + thin_tail_notes(level, paths), FitWarning)
            rng = random_stream(seed, "risk")
            with watched(joint, horizon, paths, progress) as joint:
                if weights is None:
                    totals = dict(
                        zip(self.tickers, joint.totals(horizon, paths, rng).T, strict=True)
                    )
                else:
                    totals = {"portfolio": held_returns(joint, held, horizon, paths, rng)}
            risks = {name: tail_risk(total, level) for name, total in totals.items()}
        if weights is None:
            risks |= dict.fromkeys(self._collapsed, (math.nan, math.nan))
        return pd.DataFrame.from_dict(risks, orient="index", columns=["VaR", "ES"])

    def risk(
        self,
        weights: Mapping[str, float] | None = None,
        *,
        positions: Mapping[str, float] | None = None,
        level: float = 0.99,
        horizon: int = 1,
        paths: int = 50_000,
        seed: int = 0,
        progress: bool = True,
    ) -> Risk:
        """The VaR and ES of a book that is held for `horizon` days, and each position's share.

        Give `weights` as fractions of wealth, with the rest in cash, or `positions` in money.
        Shorts are negative. Losses come back in the same units, with their simulation errors.
        """
        name, amounts = given_book(weights, positions)
        in_money, level = weights is None, arguments.level(level)
        arguments.counts(horizon=horizon, paths=paths)
        arguments.counts(0, seed=seed)
        require_known(name, amounts, self.tickers)
        joint = self._joint.select(amounts)
        limits.require_totals(horizon, paths, len(joint.market.tickers))
        self._require_sound(list(amounts))
        notes = (
            [] if in_money else fraction_notes(name, amounts, remedy="Money goes in `positions`.")
        )
        warn(notes, FitWarning)
        self._warn_about(joint.market)
        self._warn_if_correlated(amounts)
        with watched(joint, horizon, paths, progress) as joint:
            table, summary = book_risk(joint, amounts, level, horizon, paths, seed, in_money)
        notes += untradable_notes(amounts, self._stale)
        return Risk(
            table, summary, in_money, (*(note.message for note in notes), *var_caveat(joint.market))
        )
