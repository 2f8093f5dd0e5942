"""The warnings about estimates and forecasts. `fit_checks` says which result carries which."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.collapse import collapse_cause
from mhngarch.model.market import Market
from mhngarch.model.parameters import HIGH_PERSISTENCE, FactorFit
from mhngarch.model.persistence_cap import CAPPED
from mhngarch.output.notes import Note

_CLEARLY_DIFFERENT, _SERIOUSLY_DIFFERENT = math.log(1.1), math.log(1.25)
# Daily, in log returns: 500% a year, and 400% a year.
_LARGEST_MEAN, _LARGEST_VOLATILITY = 0.02, 0.25


def failure_note(ticker: str, model: str, cause: str, lost: str) -> Note:
    """Warn that a ticker's fit of `model` failed, and so is missing from the `lost` results."""
    message = f"{ticker} is left out of {lost}, because its {model} fit failed: {cause}."
    return Note("failed_fit", ticker, message)


def convergence_notes(
    ticker: str, model: str, converged: bool, bounds: Iterable[str]
) -> list[Note]:
    """Warn of a fit that did not converge, or that has parameters on their `bounds`."""
    name, notes = f"The {model} fit of {ticker}", []
    if not converged:
        message = f"{name} did not converge; its best point is used."
        notes.append(Note("not_converged", ticker, message))
    if active := "; ".join(bound for bound in bounds if bound and bound != CAPPED):
        message = f"{name} is on a bound ({active}), where a parameter has no standard error."
        notes.append(Note("bound", ticker, message))
    return notes


def estimate_notes(ticker: str, fit: FactorFit) -> list[Note]:
    """Warnings about one ticker's estimates: convergence, bounds, persistence and other maxima."""
    found, ratio = {}, fit.second_peak_volatility
    if CAPPED in fit.bounds:
        found["guard"] = (
            f"{ticker} has its persistence held at the cap of {fit.max_persistence:.4f} "
            "(`max_persistence`), so that its filter forgets its start."
        )
    elif fit.factor.persistence > HIGH_PERSISTENCE:
        found["persistence"] = (
            f"{ticker} has persistence {fit.factor.persistence:.5f}, so its long-run variance and "
            "long-dated results are poorly determined."
        )
    if (difference := abs(math.log(ratio))) > _CLEARLY_DIFFERENT:
        found["second_peak" if difference > _SERIOUSLY_DIFFERENT else "close_peak"] = (
            f"The likelihood of {ticker} has a second maximum, only {fit.second_peak_gap:.2f} "
            f"lower, whose one-year volatility is {abs(ratio - 1):.0%} "
            f"{'higher' if ratio > 1 else 'lower'}. A few more days could flip the fit, so "
            "distrust its long-dated results, or use a longer window."
        )
    if fit.unexpected:
        found["unexpected"] = (
            f"{ticker} is far from what the {'robust ' * fit.model.robust}model's priors expect of "
            f"daily prices, in its {' and '.join(fit.unexpected)}, and they pull its estimates "
            "toward the usual. Check its prices, and compare its results with those without "
            "priors (robust=False)."
        )
    if fit.curvature <= 0:
        found["curvature"] = (
            f"The fit of {ticker} has no definite Hessian; distrust its standard errors."
        )
    notes = convergence_notes(ticker, fit.factor.family, fit.converged, fit.bounds)
    return notes + [Note(kind, ticker, message) for kind, message in found.items()]


def _implausible(ticker: str, model: str, mean: float, variance: float) -> list[Note]:
    if abs(mean) <= _LARGEST_MEAN and variance <= _LARGEST_VOLATILITY**2:
        return []
    message = (
        f"The {model} forecast for {ticker} is implausible: tomorrow's expected log return is "
        f"{mean:.3g} and its volatility {math.sqrt(variance):.0%}. A huge recent move does this; "
        "check the last prices for an error or a split, or set `end` before them."
    )
    return [Note("implausible_forecast", ticker, message)]


def forecast_notes(market: Market) -> list[Note]:
    """Warn of each asset whose forecast for tomorrow is implausible, as after a huge last move."""
    factors = market.forecast(1)
    rows = zip(
        market.tickers, market.mean(factors)[0], market.total_variance(factors)[0], strict=True
    )
    model = market.index.family
    return [n for ticker, mean, h in rows for n in _implausible(ticker, model, mean, h)]


def baseline_notes(ticker: str, fit: Mapping[str, Any]) -> list[Note]:
    """Warnings about one ARFIMA-FIGARCH fit, given its row of the table of parameters."""
    model = "ARFIMA-FIGARCH"
    notes = convergence_notes(ticker, model, fit["converged"], [fit["bounds"]])
    return notes + _implausible(ticker, model, fit["next_mean"], fit["next_variance"])


def fit_notes(
    fits: Mapping[str, FactorFit], failed: Mapping[str, str], market: Market
) -> list[Note]:
    """The warnings about a market's failed fits, its forecasts and each ticker's estimates."""
    model = market.index.family
    notes = [
        failure_note(t, model, cause, "every result of that model") for t, cause in failed.items()
    ]
    notes += forecast_notes(market)
    return notes + [note for ticker, fit in fits.items() for note in estimate_notes(ticker, fit)]


def named_for(market: Market, notes: Iterable[Note]) -> list[Note]:
    """Prefix each message with the model's name, for a report that shows two models."""
    name = market.index.family
    return [n if name in n.message else replace(n, message=f"{name}: {n.message}") for n in notes]


def collapsed_fits(market: Market, returns: Floats, variances: Floats, z: Floats) -> dict[str, str]:
    """The cause for each factor that has collapsed. Only a stored fit can have one."""
    surprise, causes = np.sqrt(variances[:, 0]) * z[:, 0], {}
    for i, (factor, a) in enumerate(zip(market.factors, market.loadings, strict=True)):
        eta, _ = factor.shock.tails
        if cause := collapse_cause(returns[:, i], z[:, i], eta, a, surprise if i else None):
            causes[market.tickers[i]] = cause
    return causes


def collapse_notes(causes: Mapping[str, str]) -> list[Note]:
    """A warning for each collapsed fit, given the `causes` by ticker."""
    return [
        Note("collapsed", ticker, f"The fit of {ticker} has collapsed: {cause}. Fit it again.")
        for ticker, cause in causes.items()
    ]
