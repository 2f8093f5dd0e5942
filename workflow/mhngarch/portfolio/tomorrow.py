"""Tomorrow's portfolio: its weights, where its risk lies, and what it could lose."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats, random_stream
from mhngarch.errors import InputError
from mhngarch.model.joint import Joint
from mhngarch.output.notes import Note
from mhngarch.portfolio.eligibility import left_out_notes
from mhngarch.portfolio.mandate import Mandate
from mhngarch.portfolio.optimiser import best_weights
from mhngarch.portfolio.risk import held_returns, tail_risk
from mhngarch.portfolio.weights import LARGEST_WEIGHT, fraction_notes, limit_notes, require_known

_LEAST_ANNUAL_RETURN, _LARGEST_EXPECTED_RETURN = 0.005, 2
_HIGH_LEVERAGE = 10


@dataclass(frozen=True, repr=False)
class Portfolio:
    """The weights to hold tomorrow, as `fit.portfolio` returns them.

    Attributes
    ----------
    assets : DataFrame
        By ticker: weight, holding and trade (fractions of wealth), risk_share (of the variance),
        expected_return and volatility (annual decimals), and source ("model" or "given").
    summary : Series
        gamma, cash, leverage, expected_return, volatility, level, VaR, ES, turnover and cost.
        VaR and ES are one day's losses, as fractions of wealth.

    Examples
    --------
    >>> portfolio = fit.portfolio(gamma=3)
    >>> print(round(portfolio.weights.sum() + portfolio.cash, 6))
    1.0
    """

    assets: pd.DataFrame
    summary: pd.Series

    @property
    def weights(self) -> pd.Series:
        """Fractions of wealth by ticker."""
        return self.assets["weight"]

    @property
    def cash(self) -> float:
        """The fraction of wealth that is not invested; negative if money is borrowed."""
        return float(self.summary["cash"])

    def _shown(self) -> tuple[pd.DataFrame, str]:
        rows = self.assets[(self.assets[["weight", "trade"]] != 0).any(axis=1)]
        rows = rows.sort_values("weight", ascending=False)
        if not rows["holding"].any():
            rows = rows.drop(columns=["holding", "trade"])
        s = self.summary
        text = (
            f"Cash {round(s['cash'], 6) + 0:.1%}. Expected return {s['expected_return']:.1%} and "
            f"volatility {s['volatility']:.1%} a year. One day's {100 * s['level']:g}% VaR "
            f"{s['VaR']:.2%} and ES {s['ES']:.2%} of wealth."
        )
        return rows.rename(columns=lambda name: name.replace("_", " ")), text

    def __repr__(self) -> str:
        rows, text = self._shown()
        return f"{rows.to_string(float_format='{:.1%}'.format)}\n{text}" if len(rows) else text

    def _repr_html_(self) -> str:
        rows, text = self._shown()
        return f"{rows.to_html(float_format='{:.1%}'.format) if len(rows) else ''}<p>{text}</p>"


def _in_order(name: str, given: Mapping[str, float], tickers: list[str], largest: float) -> Floats:
    """A user's numbers in the order of `tickers`; NaN where there is none."""
    require_known(name, given, tickers)
    for ticker, value in given.items():
        if not abs(value) <= largest:
            raise InputError(
                f"`{name}` gives {value:g} for {ticker}. Write a decimal from {-largest} to "
                f"{largest}, where 0.1 is 10%."
            )
    return np.array([given.get(ticker, np.nan) for ticker in tickers], dtype=float)


def _mandate_notes(mandate: Mandate) -> list[Note]:
    ends = [end for pair in mandate.bounds.values() for end in pair]
    notes = limit_notes("max_weight", [mandate.max_weight], mandate.max_leverage)
    return notes + limit_notes("bounds", ends, mandate.max_leverage)


def _daily_view_notes(views: Floats, days_per_year: float) -> list[Note]:
    if not 0 < np.abs(np.nan_to_num(views)).max() < _LEAST_ANNUAL_RETURN:
        return []
    message = (
        f"`expected_returns` are all below {_LEAST_ANNUAL_RETURN:.1%} in size, and are read as "
        f"annual. If they are daily, multiply them by {days_per_year:g}."
    )
    return [Note("daily_returns", "", message)]


def _frozen_note(ticker: str, weight: float, reason: str, mandate: Mandate) -> Note:
    low, high = mandate.ends(ticker)
    outside = "" if low <= weight <= high else ", outside its limits"
    message = f"{ticker} is not traded, and stays at {weight:.1%} of wealth{outside}: {reason}."
    return Note("frozen", ticker, message)


def tomorrows_portfolio(
    joint: Joint,
    premia: Floats,
    eligible: Sequence[str],
    mandate: Mandate,
    expected_returns: Mapping[str, float] | None = None,
    holdings: Mapping[str, float] | None = None,
    level: float = 0.99,
    paths: int = 50_000,
    seed: int = 0,
    untradable: Mapping[str, str] | None = None,
) -> tuple[Portfolio, list[Note]]:
    """The best weights in the `eligible` assets, given each factor's premium.

    An annual expected return replaces the premia for the ticker that it names. A holding that is
    `untradable`, for the reason given, stays as it is.
    """
    market, covariance = joint.market, joint.covariance()
    tickers, year = market.tickers, market.days_per_year
    views = _in_order("expected_returns", expected_returns or {}, tickers, _LARGEST_EXPECTED_RETURN)
    held = _in_order("holdings", holdings or {}, tickers, LARGEST_WEIGHT)
    held, reasons = np.nan_to_num(held), untradable or {}
    frozen = {t: weight for t, weight in (holdings or {}).items() if weight and t in reasons}
    notes = fraction_notes("holdings", holdings or {}, max_leverage=mandate.max_leverage)
    notes += _mandate_notes(mandate) + _daily_view_notes(views, year)
    notes += [_frozen_note(t, weight, reasons[t], mandate) for t, weight in frozen.items()]
    notes += left_out_notes({t: reasons[t] for t in eligible if t in reasons and t not in frozen})
    eligible = [ticker for ticker in eligible if ticker not in reasons]
    if not (allowed := np.isin(tickers, [*eligible, *frozen])).any():
        raise InputError("No asset is left to hold. Name at least one that has a recent price.")
    excess = market.with_premia(premia).excess(market.forecast(1), joint.with_index(1))[0]
    excess = np.where(np.isnan(views), excess, views / year - market.rate)
    limits = mandate.limits(tickers, set(eligible), frozen)
    weights = best_weights(excess, covariance, mandate, None if holdings is None else held, limits)
    variance = weights @ covariance @ weights
    positions = {ticker: weight for ticker, weight in zip(tickers, weights, strict=True) if weight}
    outcomes = held_returns(joint, positions, 1, paths, random_stream(seed, "risk"))
    assets = {
        "weight": weights,
        "risk_share": weights * (covariance @ weights) / (variance or 1) + 0,
        "expected_return": year * (market.rate + excess),
        "volatility": np.sqrt(year * np.diag(covariance)),
        "source": np.where(np.isnan(views), "model", "given"),
        "holding": held,
        "trade": weights - held,
    }
    summary = {
        "gamma": mandate.gamma,
        "cash": 1 - weights.sum(),
        "leverage": np.abs(weights).sum(),
        "expected_return": year * (market.rate + weights @ excess),
        "volatility": math.sqrt(year * variance),
        "level": level,
        **dict(zip(("VaR", "ES"), tail_risk(outcomes, level), strict=True)),
        "turnover": np.abs(weights - held).sum(),
        "cost": limits.costs @ np.abs(weights - held),
    }
    notes += [
        Note("sold", ticker, f"{ticker} is among the holdings but may not be held, so it is sold.")
        for ticker in np.array(tickers)[(held != 0) & ~allowed].tolist()
    ]
    if summary["leverage"] > _HIGH_LEVERAGE:
        message = f"Tomorrow's portfolio is levered {summary['leverage']:,.0f} times."
        notes.append(Note("leverage", "", f"{message} Limit it with `max_leverage`."))
    table = pd.DataFrame(assets, pd.Index(tickers, name="ticker"))
    return Portfolio(table, pd.Series(summary, dtype=float, name="portfolio")), notes
