"""A model's simulated paths and option prices."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mhngarch import limits
from mhngarch.api import arguments
from mhngarch.api.model_base import ModelBase
from mhngarch.api.option_terms import MEASURES, dividend_list, maturities, returns_table
from mhngarch.api.progress import watched
from mhngarch.arrays import random_stream
from mhngarch.data.dividends import Dividends
from mhngarch.data.sessions import as_days, day_count_notes, sessions_until
from mhngarch.data.tickers import spellings_of
from mhngarch.data.units import percent_notes
from mhngarch.errors import DataWarning, FitWarning, InputError
from mhngarch.model.market import Market
from mhngarch.output.notes import warn
from mhngarch.portfolio.weights import require_known
from mhngarch.pricing.american import EXERCISES
from mhngarch.pricing.dividends import NO_DIVIDENDS, CashDividends
from mhngarch.pricing.greeks import priced_with_greeks
from mhngarch.pricing.simulation import PricedAsset, pricing_returns
from mhngarch.pricing.surface import (
    METHODS,
    checked_grid,
    default_method,
    model_terms,
    pricing_exposures,
)
from mhngarch.quotes.dividends import dividends_ahead

ByTicker = float | Mapping[str, float]


def _by_ticker(name: str, values: ByTicker, tickers: Sequence[str]) -> dict[str, float]:
    """One number for all the model's `tickers`, or a number for some of them."""
    if not isinstance(values, Mapping | pd.Series):
        return dict.fromkeys(tickers, arguments.number(name, values, "a number, or one by ticker"))
    require_known(name, given := arguments.by_ticker(name, values), tickers)
    return given


class OptionMethods(ModelBase):
    """The part of `Model` that simulates paths and prices options."""

    def simulate(
        self,
        days: int,
        paths: int = 1,
        seed: int = 0,
        progress: bool = True,
        *,
        measure: str = "real",
        tickers: Sequence[str] | None = None,
        method: str | None = None,
        dividend_yield: ByTicker | None = None,
        dividends: Any = None,
        spot: Mapping[str, float] | None = None,
    ) -> pd.DataFrame:
        """Draw paths of daily log returns from the day after the sample.

        Parameters
        ----------
        days, paths : int
            The trading days in a path, and the number of independent paths.
        seed : int
            The same seed gives the same paths.
        progress : bool
            Whether to show progress once the work takes a few seconds.
        measure : {"real", "pricing"}
            "real" paths are forecasts. On "pricing" paths, the mean of any payoff, discounted at
            `rate`, is its price: each asset has the law that `price_options` prices, and the
            stocks' own shocks keep their correlation with each other.
        tickers : list of str, optional
            The stocks to draw beside the index; by default all.
        method : str, optional
            For pricing paths: that of `price_options`, with the same default.
        dividend_yield : float or dict by ticker, optional
            For pricing paths: annual, continuous and decimal.
        dividends : optional
            For pricing paths: cash dividends as for `price_options`, by ticker if there are
            several stocks. A price falls on the ex-date by a share that is the cash on average.
        spot : dict by ticker, optional
            The prices that `dividends` are measured against; by default a fit's last closes.

        Returns
        -------
        DataFrame
            Decimal log returns of the prices, with rows (path, day) and a column a ticker.

        Examples
        --------
        >>> fit.simulate(days=21, paths=100, seed=1).shape
        (2100, 4)
        """
        arguments.counts(days=days, paths=paths, seed=seed)
        chosen = arguments.tickers(tickers)
        joint = self._joint if chosen is None else self._joint.select(chosen)
        market, rng = joint.market, random_stream(seed, "simulate")
        limits.require_paths(days, paths, len(market.tickers))
        terms: dict[str, Any] = {"method": method, "spot": spot}
        terms |= {"dividend_yield": dividend_yield, "dividends": dividends}
        given = {name: value for name, value in terms.items() if value is not None}
        if arguments.choice("measure", measure, MEASURES) == "pricing":
            self._require_sound(chosen or ())
            assets = self._priced_assets(self._affine(market), days, **given)
        elif given:
            raise InputError(f"`{min(given)}` is for pricing paths. Add measure='pricing'.")
        self._warn_about(market, days)
        self._warn_if_correlated(market.tickers)
        with watched(joint, days, paths, progress) as joint:
            if measure == "real":
                draws = joint.simulate(days, paths, rng)
            else:
                own = joint.correlation and joint.correlation.select(range(1, len(assets)))
                draws = pricing_returns(assets, own, paths, rng, joint.progress)
        return returns_table(draws, market.tickers)

    def price_options(
        self,
        ticker: str,
        strikes: ArrayLike,
        days: ArrayLike | None = None,
        spot: float | None = None,
        method: str | None = None,
        seed: int = 0,
        dividend_yield: float = 0.0,
        exercise: str = "european",
        *,
        expiries: Any = None,
        dividends: Any = None,
    ) -> pd.DataFrame:
        """Price calls and puts at every strike and maturity, with their greeks.

        Parameters
        ----------
        ticker : str
            The underlying.
        strikes : float or list of float
            In the unit of its price.
        days : int or list of int
            Trading days to expiry. Give these or `expiries`.
        spot : float, optional
            By default a fit's last close.
        method : {"gaussian", "nig", "as_printed"}, optional
            The closed form with Gaussian shocks, the fitted shocks, or the paper's formula. The
            default is the closed form if the ticker's model is the paper's, and else "nig".
        seed : int
            Of the simulation that prices your own model. The package's models need none.
        dividend_yield : float
            Annual, continuous and decimal. It comes on top of any `dividends`.
        exercise : {"european", "american"}
            An American price adds Black and Scholes's premium for early exercise, at the option's
            implied volatility.
        expiries : date or list of dates
            Counted from a fit's last date, on the calendar of its prices, up to each date's close.
        dividends : dict, DataFrame or path, optional
            Cash a share by ex-date, as in {"2024-06-14": 0.49}, or by trading day ahead, as in
            {21: 0.49}; or a table with ticker, date and amount.

        Returns
        -------
        DataFrame
            One row a maturity and strike, with `call`, `put`, the annual `implied_vol`, the
            numerical `std_error`, and the call's greeks; the put's begin with `put_`. Hedge with
            `hedge_delta`, which lets volatility move with the spot: it is `bs_delta` + `bs_vega` x
            `implied_vol` x `vol_slope` / `spot`, and the first two are Black and Scholes's at the
            implied volatility. `delta`, `gamma`, `vega`, `theta` (a trading day's) and `rho` are
            the model's, each with all else held. Vegas and rho are for a change of 100 points.

        Examples
        --------
        >>> calls = fit.price_options("KO", strikes=[55, 60, 65], days=21)["call"]
        >>> calls.is_monotonic_decreasing
        True

        References
        ----------
        Heston and Nandi (2000), A closed-form GARCH option valuation model, Review of Financial
        Studies 13. Duan (1995), The GARCH option pricing model, Mathematical Finance 5.
        """
        ticker = arguments.ticker("ticker", ticker)
        market = self._affine(self._select([ticker]))
        strikes = arguments.numbers("strikes", strikes)
        lives = maturities(days, expiries, self._last_date, self._count_days)
        limits.require_at_most("days", longest := lives.days.max(), limits.LONGEST_HORIZON)
        spot = self._default_spot(ticker) if spot is None else arguments.positive("spot", spot)
        method = self._method(ticker, method)
        exercise = arguments.choice("exercise", exercise, EXERCISES)
        dividend_yield = arguments.number("dividend_yield", dividend_yield)
        cash = self._cash(dividend_list(dividends), ticker, spot, int(max(longest, 1)))
        self._require_sound([ticker])
        levels, grid = checked_grid(spot, strikes, lives.days)
        arguments.counts(seed=seed)
        terms = replace(model_terms(market, spot, grid, dividend_yield, cash), seed=seed)
        self._warn_about(market, longest)
        warn(percent_notes("dividend_yield", dividend_yield), FitWarning)
        exposures, real_world = pricing_exposures(market, ticker, method), market.exposures(ticker)
        columns = priced_with_greeks(
            exposures, terms, levels, method == "nig", exercise, real_world
        )
        return lives.labelled(pd.DataFrame(columns))

    def _default_spot(self, ticker: str) -> float:
        if self._closes is None:
            raise InputError("This model has no prices, so give `spot`.")
        return float(self._closes[ticker].dropna().iloc[-1])

    def _method(self, ticker: str, method: str | None) -> str:
        chosen = default_method(self.market, ticker) if method is None else method
        return arguments.choice("method", chosen, METHODS)

    @property
    def _last_date(self) -> pd.Timestamp | None:
        return None if self._closes is None else pd.Timestamp(as_days(self._closes.index)[-1])

    def _count_days(self, dates: pd.DatetimeIndex) -> np.ndarray:
        """The trading days after the last price, up to and including each date."""
        assert self._closes is not None
        warn(day_count_notes(self._closes.index), DataWarning)
        return sessions_until(self._closes.index, dates)

    def _cash(self, listed: Dividends | None, ticker: str, spot: float, days: int) -> CashDividends:
        """The ticker's coming cash dividends, for options of up to so many trading `days`."""
        today, year = self._last_date, self.market.days_per_year
        cash, notes = dividends_ahead(listed, ticker, spot, today, self._count_days, year, days)
        warn(notes, DataWarning)
        return cash

    def _priced_assets(
        self,
        market: Market,
        days: int,
        method: str | None = None,
        dividend_yield: ByTicker = 0.0,
        dividends: Any = None,
        spot: ByTicker | None = None,
    ) -> list[PricedAsset]:
        """Each asset of `market` as `price_options` sees it, with a forward for every day."""
        yields = _by_ticker("dividend_yield", dividend_yield, self.tickers)
        spots = {} if spot is None else _by_ticker("spot", spot, self.tickers)
        paying: list[str] = []
        if dividends := dividend_list(dividends):
            named = set(dividends.table["ticker"])
            paying = list(market.stocks) or market.tickers
            if "" in named and len(paying) > 1:
                raise InputError(
                    "`dividends` does not say whose they are. Give them by ticker, as in "
                    f"{{{paying[0]!r}: {{21: 0.25}}}}, or choose one stock with `tickers`."
                )
            if spellings_of(market.index_ticker, list(named)):
                paying = market.tickers
        assets = []
        for ticker in market.tickers:
            # Without cash, returns do not depend on the spot.
            price, cash = 1.0, NO_DIVIDENDS
            if ticker in paying:
                price = spots[ticker] if ticker in spots else self._default_spot(ticker)
                cash = self._cash(dividends, ticker, arguments.positive("spot", price), days)
            terms = model_terms(market, price, [*range(1, days + 1)], yields.get(ticker, 0.0), cash)
            assets.append(PricedAsset.of(market, ticker, self._method(ticker, method), terms))
        warn(percent_notes("dividend_yield", max(yields.values(), default=0.0)), FitWarning)
        return assets
