"""Check a user's table of parameters, and build its market."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.prices import daily_rate
from mhngarch.errors import InputError
from mhngarch.model.market import Market, Stock, affine_lam_cross
from mhngarch.model.parameters import ALL_NAMES, NAMES, by_name, to_factor, to_vector
from mhngarch.output.notes import listing

_DYNAMICS = NAMES[:5]


def parameter_table(market: Market) -> pd.DataFrame:
    """A market's parameters, one row a ticker, as `market_from_parameters` takes them."""
    vectors = map(to_vector, market.factors, market.loadings, market.index_premia)
    index = pd.Index(market.tickers, name="ticker")
    table = pd.DataFrame(map(by_name, vectors), index, NAMES)
    table.loc[market.index_ticker, ["a", "lam_cross"]] = np.nan
    if market.is_shrunk or not market.recursion.is_affine:
        table["lam_cross"] = np.nan
    names = ["power"]
    names += ["jump"] if any(factor.jump for factor in market.factors) else []
    names += ["shrunk_lam"] if market.is_shrunk else []
    for name in [*names, "next_variance"]:
        table[name] = np.array([getattr(factor, name) for factor in market.factors], dtype=float)
    if any(bounds := [factor.news_bound for factor in market.factors]):
        table["news_bound"] = [bound.size if bound else 0.0 for bound in bounds]
    return table


def market_from_parameters(
    parameters: pd.DataFrame | Mapping[str, Mapping[str, float]], rate: float, days_per_year: float
) -> Market:
    """Check the arguments of `Model.from_parameters`, and build the market. `rate` is annual."""
    try:
        if not isinstance(parameters, pd.DataFrame):
            parameters = pd.DataFrame.from_dict(dict(parameters), orient="index")
        parameters = parameters.astype(float)
    except (TypeError, ValueError, AttributeError):
        expected = "a DataFrame of numbers, or a dict of them for each ticker"
        raise arguments.refusal("parameters", expected, parameters) from None
    known = [*ALL_NAMES, "next_variance", "shrunk_lam"]
    if unknown := [name for name in parameters if name not in known]:
        raise InputError(f"Unknown parameters {unknown}. Use: {', '.join(known)}.")
    if parameters.empty or parameters.index.has_duplicates:
        raise InputError("Give exactly one row for each ticker, the index first.")
    table = parameters.reindex(columns=known).fillna(dict.fromkeys(("skew", *ALL_NAMES[9:]), 0.0))
    if (powers := set(table["power"])) not in ({0}, {1}):
        raise InputError(
            "`power` must be 0 (Heston-Nandi) for every ticker, or 1 (NGARCH) for every ticker; "
            f"got {listing([f'{power:g}' for power in sorted(powers)])}. A power between them "
            "describes option prices alone, and comes from mhngarch.calibrate."
        )
    if table["lam_cross"].notna().any() and (powers == {1} or table["shrunk_lam"].notna().any()):
        raise InputError("NGARCH and shrunk premia have no `lam_cross`. Leave it out.")
    if np.isinf(table["shrunk_lam"]).any():
        raise InputError("`shrunk_lam` must be finite. Correct it, or leave it out.")
    factors = {}
    for row, (ticker, values) in enumerate(table.iterrows()):
        required = [*_DYNAMICS, "a"] if row else _DYNAMICS
        if missing := [name for name in required if math.isnan(values[name])]:
            raise InputError(f"{ticker} has no value for {', '.join(missing)}. Add it.")
        if not row and values[["a", "lam_cross"]].notna().any():
            raise InputError(f"{ticker} comes first, so it is the index and takes no `a`.")
        factor = to_factor(values[list(ALL_NAMES)].to_numpy(), values["next_variance"])
        shrunk = float(values["shrunk_lam"])
        factors[ticker] = factor if math.isnan(shrunk) else replace(factor, shrunk_lam=shrunk)
    (index_ticker, index), *others = factors.items()
    stocks = {}
    for ticker, factor in others:
        a, cross = table.loc[ticker, ["a", "lam_cross"]]
        restricted = math.isnan(cross) or math.isclose(cross, affine_lam_cross(a, index.lam))
        stocks[str(ticker)] = Stock(factor, a, None if restricted else cross)
    daily = daily_rate(rate, days_per_year)
    return Market(str(index_ticker), index, stocks, daily, float(days_per_year))
