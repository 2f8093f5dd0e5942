"""A model's VaR and ES, of its assets and of a book."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.book import Risk
from mhngarch.api.book_methods import Book, BookMethods, Marking, Previous
from mhngarch.api.progress import watched
from mhngarch.arrays import random_stream
from mhngarch.book.risk import Simulation
from mhngarch.errors import FitWarning, InputError
from mhngarch.evaluation.overview import var_caveat
from mhngarch.limits import require_totals
from mhngarch.output.notes import Note, warn
from mhngarch.portfolio.book import book_risk, require_tail, thin_tail_notes, untradable_notes
from mhngarch.portfolio.risk import tail_risk
from mhngarch.portfolio.weights import fraction_notes, require_known


class RiskMethods(BookMethods):
    """The part of `Model` that gives VaR and ES."""

    def value_at_risk(
        self,
        level: float = 0.99,
        horizon: int = 1,
        weights: Mapping[str, float] | None = None,
        paths: int = 50_000,
        seed: int = 0,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Each asset's value at risk and expected shortfall, or those of one portfolio.

        Parameters
        ----------
        level : float
            The confidence level, such as 0.99.
        horizon : int
            Trading days. An asset's risk over one day is exact, and all else is simulated.
        weights : dict or Series, optional
            Fractions of wealth by ticker, with the rest in cash. `risk` gives the same figures,
            with each position's share.
        paths, seed : int
            The number of simulated paths, and the seed of their random numbers.
        progress : bool
            Whether a long simulation shows a progress bar.

        Returns
        -------
        DataFrame
            The columns VaR and ES, as positive losses in log returns, with a row for each ticker.
            With `weights` the one row is "portfolio", and losses are fractions of wealth.

        Examples
        --------
        >>> risk = fit.value_at_risk(level=0.99)
        >>> print((risk["ES"] > risk["VaR"]).all())
        True
        """
        arguments.counts(horizon=horizon, paths=paths, seed=seed)
        level = arguments.level(level)
        if weights is not None:
            held = arguments.by_ticker("weights", weights)
            self._select(held)
            notes = fraction_notes("weights", held, largest=math.inf)
            notes += thin_tail_notes(level, paths)
            risk = self._risk_of(held, False, notes, level, horizon, paths, seed, progress)
            return risk.summary[["VaR", "ES"]].to_frame("portfolio").T
        self._require_sound([])
        self._warn_about(self.market, horizon)
        if horizon == 1:
            tails = {ticker: self._joint.lower_tail(ticker, 1 - level) for ticker in self.tickers}
            risks = {ticker: (-quantile, -below) for ticker, (quantile, below) in tails.items()}
        else:
            require_totals(horizon, paths, len(self.tickers))
            warn(thin_tail_notes(level, paths), FitWarning)
            with watched(self._joint, horizon, paths, progress) as joint:
                totals = joint.totals(horizon, paths, random_stream(seed, "risk")).T
            risks = {t: tail_risk(own, level) for t, own in zip(self.tickers, totals, strict=True)}
        risks |= dict.fromkeys(self._checks.collapsed, (math.nan, math.nan))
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
        book: Book | None = None,
        dividends: Any = None,
        dividend_yields: Mapping[str, float] | None = None,
        skip_unvalued: bool = False,
        converted: bool = False,
        vol_time: str | None = None,
        currency: str | None = None,
        nav: float | None = None,
        limits: Mapping[str, Any] | None = None,
        scenarios: Mapping[str, Mapping[str, Any]] | None = None,
        trade: Book | None = None,
        previous: Previous | None = None,
    ) -> Risk:
        """The VaR and ES of what is held for `horizon` days, and each position's part in them.

        Give one of `weights`, `positions` and `book`. Shorts are negative.

        Parameters
        ----------
        weights : dict or Series, optional
            Fractions of wealth by ticker, with the rest in cash.
        positions : dict or Series, optional
            Money by ticker.
        level : float
            The confidence level of the VaR and ES.
        horizon : int
            Trading days.
        paths, seed : int
            The number of simulated paths, and the seed of their random numbers.
        progress : bool
            Whether a long simulation shows a progress bar.
        book : path or DataFrame, optional
            Stocks and options, each revalued on every path: a broker's file, or a table with
            ticker and quantity (shares or contracts) and any of kind, strike, expiry, price,
            multiplier, implied_vol, exercise and group. It takes a fit, for its last closes.
        dividends : path, DataFrame or dict, optional
            For a `book`'s options: cash a share, with ticker, date (the ex-date) and amount.
        dividend_yields : dict, optional
            For a `book`'s options: steady annual yields by ticker, as decimals.
        skip_unvalued : bool
            Whether to go on without the holdings of a `book` that cannot be valued.
        converted : bool
            Whether the fit's prices are all in the base currency of a `book` that has several.
        vol_time : {"trading", "calendar"}, optional
            The clock of the `book`'s implied volatilities. A broker's is the calendar.
        currency : str, optional
            That of the figures; by default the `book`'s. The fit needs an exchange rate, such as
            EURUSD, for each other currency that is held.
        nav : float, optional
            The net asset value, in money, so that figures are also given as shares of it.
        limits : dict, optional
            Money or a share of `nav` by measure, as in {"VaR": "2%", "gross": 5e6}. The keys
            "groups" and "underlyings" hold the same by name, and "scenarios" the largest losses.
        scenarios : dict, optional
            The arguments of `stress` by name, as in {"crash": {"shocks": {"SPX": -0.2}}}.
        trade : path or DataFrame, optional
            Trades to try, listed like a `book`. Their effect is measured on the same paths.
        previous : path or BookRisk, optional
            An earlier day's result or folder: for its book's gain, the VaR's change and the
            history.

        Returns
        -------
        Risk
            Positive losses with their simulation errors: fractions of wealth for `weights`, and
            else money. For a `book` it is a `BookRisk`, which adds greeks and stress tests.

        Examples
        --------
        >>> risk = fit.risk(positions={"KO": 50_000, "XOM": -20_000})
        >>> bool(risk.positions["VaR"].sum().round(6) == round(risk.value_at_risk, 6))
        True
        """
        arguments.counts(horizon=horizon, paths=paths, seed=seed)
        level = arguments.level(level)
        if sum(given is not None for given in (weights, positions, book)) != 1:
            raise InputError(
                "Give either `weights`, as fractions of wealth, or `positions`, in money, or a "
                "`book` of shares and options: risk({'KO': 0.5}), risk(positions={'KO': 50_000}) "
                "or risk(book='positions.csv')."
            )
        marking = Marking(dividends, dividend_yields, skip_unvalued, converted, vol_time, currency)
        desk = {"nav": nav, "limits": limits, "scenarios": scenarios}
        review: dict[str, Any] = desk | {"trade": trade, "previous": previous}
        if book is not None:
            run = Simulation(level, horizon, paths, seed)
            return self._book_risk(book, run, marking, progress, **review)
        for key, value in (vars(marking) | review).items():
            if value is not None and value is not False:
                raise InputError(f"`{key}` goes with a `book`, and not with weights or positions.")
        name, in_money = ("positions", True) if weights is None else ("weights", False)
        amounts = arguments.by_ticker(name, positions if in_money else weights)
        if not any(amounts.values()):
            raise InputError(f"`{name}` holds nothing. Give at least one position.")
        require_known(name, amounts, self.tickers)
        require_tail(level, paths)
        remedy = "Money goes in `positions`."
        notes = [] if in_money else fraction_notes(name, amounts, remedy=remedy)
        return self._risk_of(amounts, in_money, notes, level, horizon, paths, seed, progress)

    def _risk_of(
        self,
        amounts: Mapping[str, float],
        in_money: bool,
        notes: list[Note],
        level: float,
        horizon: int,
        paths: int,
        seed: int,
        progress: bool,
    ) -> Risk:
        """The risk of checked amounts by ticker. `notes` are the warnings about them."""
        joint = self._joint.select(amounts)
        require_totals(horizon, paths, len(joint.market.tickers))
        self._require_sound(list(amounts))
        warn(notes, FitWarning)
        self._warn_about(joint.market, horizon)
        self._warn_if_correlated(amounts)
        with watched(joint, horizon, paths, progress) as joint:
            table, summary = book_risk(joint, amounts, level, horizon, paths, seed, in_money)
        notes = notes + untradable_notes(amounts, self._checks.halted)
        notes += self._checks.unlisted_reports(joint.market, horizon)
        remarks = (*(note.message for note in notes), *var_caveat(joint.market))
        return Risk(table, summary, in_money, remarks)
