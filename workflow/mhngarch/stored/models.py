"""Store and load a whole model: a fit with its prices, or parameters alone."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.evaluation.cautions import estimate_notes
from mhngarch.model.dcc import Correlation
from mhngarch.model.market import Market
from mhngarch.model.parameters import FactorFit
from mhngarch.model.specification import Specification
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note
from mhngarch.stored.correlation import correlation_from_json, correlation_to_json
from mhngarch.stored.document import least_version, write_document
from mhngarch.stored.fits import (
    announcements_from_json,
    calendar_from_json,
    calendar_to_json,
    fit_from_json,
    fit_to_json,
)
from mhngarch.stored.own_models import own_model_to_json


def write_model(
    path: PathLike, market: Market, dcc: Correlation | None, content: dict[str, Any]
) -> None:
    """Write the `content` of `parameters_to_json` or `history_to_json`, and what both share."""
    content |= calendar_to_json(market.days_per_year) | own_model_to_json(market.index)
    if dcc:
        content["correlation"] = correlation_to_json(dcc, market.tickers)
    shrunk = market.is_shrunk or "portfolio_premia" in content
    write_document(path, "model", content, least_version(market.factors, shrunk_premia=shrunk))


def stored_correlation(stored: dict[str, Any], tickers: list[str]) -> Correlation | None:
    if "correlation" not in stored:
        return None
    return correlation_from_json(stored["correlation"], tickers)


def parameters_to_json(
    market: Market, rate: float, params: pd.DataFrame, portfolio_premia: Floats | None
) -> dict[str, Any]:
    """A model without prices. `rate` is annual."""
    # Releases before NGARCH know no power.
    params = params.drop(columns="power" if market.recursion.is_affine else [], errors="ignore")
    content: dict[str, Any] = {"rate": rate, "parameters": params.to_dict("index")}
    factors = list(zip(market.tickers, market.factors, strict=True))
    if market.index.is_declared:
        content["states"] = {ticker: factor.state for ticker, factor in factors}
    if coming := {ticker: factor.jump_days for ticker, factor in factors if factor.jump_days}:
        content["jump_days"] = coming
    if portfolio_premia is not None:
        content["portfolio_premia"] = portfolio_premia.tolist()
    return content


def rate_to_json(rate: float | pd.Series) -> dict[str, Any]:
    """The key `rate` for one number, or `rates` for those by date."""
    if isinstance(rate, pd.Series):
        return {"rates": rate.set_axis(rate.index.strftime("%Y-%m-%d")).to_dict()}
    return {"rate": rate}


def rate_from_json(stored: Mapping[str, Any]) -> float | pd.Series:
    """The inverse of `rate_to_json`."""
    if "rates" not in stored:
        return stored["rate"]
    days = pd.DatetimeIndex(list(stored["rates"]), name="date")
    rates = pd.Series(list(stored["rates"].values()), days, float, "rate")
    if rates.empty or rates.hasnans or not days.is_monotonic_increasing:
        raise ValueError("the rates have a blank or are out of order")
    return rates


def history_to_json(fit: Mapping[str, Any]) -> dict[str, Any]:
    """A fit with its prices, given by the arguments of `Fit`."""
    prices = fit["prices"]
    content: dict[str, Any] = {
        **rate_to_json(fit["rate"]),
        "fits": {ticker: fit_to_json(own) for ticker, own in fit["fits"].items()},
        "failed": fit["failed"],
        "dates": prices.index.strftime("%Y-%m-%d").tolist(),
        "prices": prices.to_dict("list"),
        "estimated_rows": fit["estimated_rows"],
        "notes": [vars(note) for note in fit["data_notes"]],
    }
    blanked = fit["raw_prices"].where(prices.isna()).set_axis(content["dates"])
    if repeats := {t: own.dropna().to_dict() for t, own in blanked.items() if own.count()}:
        content["repeats"] = repeats
    if fit["earnings"] is not None:
        content |= earnings_to_json(fit["earnings"], fit["announcements"])
    return content


def history_from_json(stored: dict[str, Any], own: Specification | None = None) -> dict[str, Any]:
    """The inverse of `history_to_json`, for the files of any release."""
    fits = {ticker: fit_from_json(fit, own) for ticker, fit in stored["fits"].items()}
    dates = pd.DatetimeIndex(stored["dates"], name="date")
    prices = pd.DataFrame(dict(stored["prices"]), dates).astype(float)
    repeats = pd.DataFrame(dict(stored.get("repeats", {}))).astype(float).rename(index=pd.Timestamp)
    raw = prices.fillna(repeats)
    if not (dates.is_monotonic_increasing and dates.is_unique):
        raise ValueError("the dates are out of order")
    if (raw <= 0).any(axis=None) or np.isinf(raw).any(axis=None) or not prices.count().all():
        raise ValueError("a price is not above zero")
    estimated = stored.get("estimated_rows")
    if not (estimated is None or (isinstance(estimated, int) and 1 < estimated <= len(prices))):
        raise ValueError(f"estimated_rows is {estimated}")
    earnings, announcements = earnings_from_json(stored)
    for column, (ticker, fit) in enumerate(fits.items()):
        _require_usable(ticker, fit, is_index=not column)
    notes = [Note(**note) for note in stored.get("notes", ())]
    if not all(isinstance(text, str) for n in notes for text in (n.kind, n.ticker, n.message)):
        raise ValueError("a note is not text")
    return {
        "fits": fits,
        "prices": prices,
        "rate": rate_from_json(stored),
        "failed": dict(stored["failed"]),
        "days_per_year": calendar_from_json(stored),
        "data_notes": notes,
        "dcc": stored_correlation(stored, list(fits)),
        "earnings": earnings,
        "announcements": announcements,
        "raw_prices": raw,
        "estimated_rows": estimated,
    }


def _require_usable(ticker: str, fit: FactorFit, is_index: bool) -> None:
    """Fail on loading, and not at some later call, where an edit has left a null or a text."""
    factor = fit.factor
    numbers = [*factor.state, *factor.recursion.values.values(), factor.lam, factor.jump]
    numbers += [factor.shrunk_lam or 0, 0 if is_index else fit.a, fit.observations, fit.loglik]
    if not np.isfinite(numbers).all() or np.isinf(list(fit.std_errors.values())).any():
        raise ValueError(f"the fit of {ticker} lacks a number")
    estimate_notes(ticker, fit)


def earnings_to_json(
    calendar: pd.DataFrame, announcements: Mapping[str, Announcements]
) -> dict[str, Any]:
    """The keys that a saved fit gains from its earnings calendar."""
    return {
        "earnings": calendar.assign(date=calendar["date"].dt.strftime("%Y-%m-%d")).to_dict("list"),
        "announcements": {ticker: asdict(own) for ticker, own in announcements.items()},
    }


def earnings_from_json(
    stored: Mapping[str, Any],
) -> tuple[pd.DataFrame | None, dict[str, Announcements]]:
    """A saved fit's calendar, or None, and each stock's announcements."""
    if "earnings" not in stored:
        return None, {}
    calendar = pd.DataFrame(stored["earnings"])
    if calendar.isna().any(axis=None) or not calendar["timing"].isin(["before", "after", ""]).all():
        raise ValueError("the earnings calendar has a blank or an unknown timing")
    announcements = {t: announcements_from_json(own) for t, own in stored["announcements"].items()}
    days = [day for own in announcements.values() for day in own.days_ahead]
    if not all(isinstance(day, int) and day > 0 for day in days):
        raise ValueError("an earnings day is not a number of trading days ahead")
    return calendar.assign(date=pd.to_datetime(calendar["date"])), announcements
