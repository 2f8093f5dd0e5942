"""Check a user's table of parameters, and build its market."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.prices import daily_rate
from mhngarch.errors import InputError
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market, Stock, affine_lam_cross
from mhngarch.model.parameters import ALL_NAMES, NAMES, factor_of, parameter_values, to_factor
from mhngarch.model.specification import Specification
from mhngarch.output.notes import listing

_DYNAMICS = NAMES[:5]


def parameter_table(market: Market) -> pd.DataFrame:
    """A market's parameters, one row a ticker, as `market_from_parameters` takes them."""
    rows = map(parameter_values, market.factors, market.loadings, market.index_premia)
    model, index = Specification.of_factor(market.index), pd.Index(market.tickers, name="ticker")
    table = pd.DataFrame(rows, index, NAMES if model.is_builtin else model.names[:-1], float)
    table.loc[market.index_ticker, ["a", "lam_cross"]] = np.nan
    if market.is_shrunk or not market.recursion.is_affine:
        table["lam_cross"] = np.nan
    names = ["power"] if model.variance.is_builtin else []
    names += ["jump"] if any(factor.jump for factor in market.factors) else []
    names += ["shrunk_lam"] if market.is_shrunk else []
    for name in [*names, "next_variance"]:
        table[name] = np.array([getattr(factor, name) for factor in market.factors], dtype=float)
    if any(bounds := [factor.news_bound for factor in market.factors]):
        table["news_bound"] = [bound.size if bound else 0.0 for bound in bounds]
    return table


def _factor(values: pd.Series, own: Specification | None) -> Factor:
    if not own:
        return to_factor(values[list(ALL_NAMES)].to_numpy(), values["next_variance"])
    robust = Specification.of(own, robust=bool(values["news_bound"]))
    factor = factor_of(robust, values.to_dict())
    h = values["next_variance"]
    return factor if math.isnan(h) else factor.with_variance(h)


def market_from_parameters(
    parameters: pd.DataFrame | Mapping[str, Mapping[str, float]],
    rate: float,
    days_per_year: float,
    own: Specification | None = None,
) -> Market:
    """Check the arguments of `Model.from_parameters`, and build the market. `rate` is annual.

    The package's models are told by their columns, and a user's `own` must be given.
    """
    try:
        if not isinstance(parameters, pd.DataFrame):
            parameters = pd.DataFrame.from_dict(dict(parameters), orient="index")
        parameters = parameters.astype(float)
    except (TypeError, ValueError, AttributeError):
        expected = "a DataFrame of numbers, or a dict of them for each ticker"
        raise arguments.refusal("parameters", expected, parameters) from None
    known = [*(own.names if own else ALL_NAMES), "next_variance", "shrunk_lam"]
    known += ["power", "news_bound"] if own else []
    if unknown := [name for name in parameters if name not in known]:
        raise InputError(f"Unknown parameters {unknown}. Use: {', '.join(known)}.")
    if parameters.empty or parameters.index.has_duplicates:
        raise InputError("Give exactly one row for each ticker, the index first.")
    table = parameters.reindex(columns=known).fillna(dict.fromkeys(("skew", *ALL_NAMES[9:]), 0.0))
    is_affine = own.variance.is_affine if own else not table["power"].any()
    dynamics = [*own.variance.parameters, *own.shock.parameters] if own else _DYNAMICS
    if (powers := set(table["power"])) not in ({0}, {1}):
        raise InputError(
            "`power` must be 0 (Heston-Nandi) for every ticker, or 1 (NGARCH) for every ticker; "
            f"got {listing([f'{power:g}' for power in sorted(powers)])}. A power between them "
            "describes option prices alone, and comes from mhngarch.calibrate."
        )
    if table["lam_cross"].notna().any() and (not is_affine or table["shrunk_lam"].notna().any()):
        raise InputError("NGARCH and shrunk premia have no `lam_cross`. Leave it out.")
    if np.isinf(table["shrunk_lam"]).any():
        raise InputError("`shrunk_lam` must be finite. Correct it, or leave it out.")
    factors = {}
    for row, (ticker, values) in enumerate(table.iterrows()):
        required = [*dynamics, "a"] if row else dynamics
        if missing := [name for name in required if math.isnan(values[name])]:
            raise InputError(f"{ticker} has no value for {', '.join(missing)}. Add it.")
        if not row and values[["a", "lam_cross"]].notna().any():
            raise InputError(f"{ticker} comes first, so it is the index and takes no `a`.")
        factor = _factor(values, own)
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
