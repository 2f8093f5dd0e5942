"""Fits whose results hang on a few points of likelihood.

The paper takes the plain maximum. Where that has a variance which hardly reverts, a fit under our
default cap on persistence is nearly as likely, and can give very different results.
"""

from collections.abc import Mapping, Sequence

import pandas as pd

from mhngarch.arrays import Rate
from mhngarch.model.market import Market
from mhngarch.model.parameters import FactorFit, market_from_fits
from mhngarch.model.persistence_cap import persistence_cap
from mhngarch.model.two_step import fit_market
from mhngarch.paper.comparison import wel_lines
from mhngarch.paper.costs import costs_table
from mhngarch.paper.sensitivity import weights_at
from mhngarch.paper.wealth import pair_wealth
from mhngarch.pricing.surface import option_surface

COLUMNS = ["ticker", "figure", "quantity", "plain", "capped", "loglik_lost"]


def capped_fits(
    fits: Mapping[str, FactorFit], excess: pd.DataFrame, tickers: Sequence[str]
) -> dict[str, FactorFit]:
    """Those of `tickers` whose `affine` fits lie beyond the default cap, fitted again under it."""
    index = next(iter(fits))
    beyond = [
        ticker
        for ticker in tickers
        if fits[ticker].factor.persistence > persistence_cap("auto", fits[ticker].observations)
    ]
    series = {ticker: excess[ticker].to_numpy() for ticker in (index, *beyond)}
    capped, _ = fit_market(series, "affine", "auto", index_fit=fits[index], std_errors=False)
    return {ticker: capped[ticker] for ticker in beyond if ticker in capped}


def _results(
    pair: Market, returns: pd.DataFrame, rate: Rate, gamma: float, days: int
) -> list[tuple[str, str, float]]:
    """A pair's leading number in each figure, with what it is. All are fractions."""
    stock, averse = pair.tickers[1], f"at risk aversion {gamma:g}"
    variances = pair.forecast(1)[0]
    volatility = (pair.total_variance(variances)[1] * pair.days_per_year) ** 0.5
    implied = option_surface(pair, stock, 1.0, [1.0], [days])["implied_vol"][0]
    wealth = pair_wealth(pair, returns, gamma, rate).query("strategy == 'optimal'")["wealth"]
    wel = wel_lines(pair, returns, [1], days).query("line == 'merton_sample'")["y"].iloc[0]
    costs = costs_table(pair, {}, [gamma], days).query("ignored == 'changing_variance'")
    weight, bold = (weights_at(pair, "gamma", own, own, days)[1, 0] for own in (gamma, 1))
    return [
        ("costs", f"loss from ignoring changes in variance {averse}", costs["wel"].iloc[0]),
        ("volatility_normalised", "next day's annual volatility", volatility),
        ("call_surface", f"{days}-day implied volatility at the money", implied),
        ("put_surface", f"{days}-day implied volatility at the money", implied),
        ("wealth", f"pair's total return {averse}", wealth.iloc[-1] - 1),
        ("markowitz", "next day's expected excess return", pair.excess(variances)[1]),
        ("wel", "WEL at risk aversion 1", wel),
        ("sensitivity_a", f"weight {averse}", weight),
        ("sensitivity_rho", f"weight {averse}", weight),
        ("sensitivity_gamma", "weight at risk aversion 1", bold),
    ]


def fragile_results(
    fits: Mapping[str, FactorFit],
    capped: Mapping[str, FactorFit],
    market: Market,
    returns: pd.DataFrame,
    rate: Rate,
    settings: Mapping[str, float],
) -> pd.DataFrame:
    """For each of the `capped` fits, one result of each figure under both of its fits."""
    index, gamma, days, rows = market.index_ticker, settings["gamma"], int(settings["horizon"]), []
    for ticker, fit in capped.items():
        pairs = ({index: fits[index], ticker: own} for own in (fits[ticker], fit))
        markets = (market_from_fits(pair, market.rate, market.days_per_year) for pair in pairs)
        before, after = (_results(own, returns, rate, gamma, days) for own in markets)
        lost = fits[ticker].loglik - fit.loglik
        rows += [(ticker, *a, b[-1], lost) for a, b in zip(before, after, strict=True)]
    return pd.DataFrame(rows, columns=COLUMNS)
