"""A calibration as tidy tables. Volatilities are annual and decimal."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from mhngarch.calibration.chains import Calibrations
from mhngarch.calibration.events import at_the_money, session_after
from mhngarch.calibration.names import GROUPS, METHODS, TABLES
from mhngarch.calibration.record import ChainFit
from mhngarch.model.parameters import by_name, to_vector
from mhngarch.output.tidy import note_rows
from mhngarch.pricing import black_scholes
from mhngarch.quotes.sample import SAMPLE_COLUMNS

_KEYS = ["ticker", "date", "method"]
_PARAMETERS = ["omega", "alpha", "beta", "theta", "eta", "skew", "next_variance"]
_SUMMARY = [
    *(*_KEYS, "quotes", "rmse", *_PARAMETERS),
    *("bias", "inside_spread", "premium", "a", "converged", "carried_from"),
    *("power", "jump", "jump_date", "persistence"),
]
_ERRORS = [*_KEYS, "by", "group", "quotes", "rmse", "bias", "inside_spread"]


def _scores(quotes: pd.DataFrame, method: str) -> dict[str, float]:
    """One method's errors in implied volatility, and the share of its prices inside the spread."""
    error = (quotes[f"{method}_vol"] - quotes["market_vol"]).to_numpy()
    inside = quotes[f"{method}_price"].between(quotes["bid"], quotes["ask"])
    return {
        "quotes": len(quotes),
        "rmse": math.sqrt(np.mean(error**2)),
        "bias": error.mean(),
        "inside_spread": inside.mean() if (quotes["ask"] > quotes["bid"]).any() else math.nan,
    }


def _summary_rows(fit: ChainFit) -> Iterator[dict[str, object]]:
    for method, measure in fit.measures.items():
        *index, (own, _) = measure.exposures
        coming = own.jump_days if own.jump else ()
        yield {
            **by_name(to_vector(own)),
            **_scores(fit.quotes, method),
            **{"ticker": fit.ticker, "date": fit.date, "method": method},
            "next_variance": own.next_variance,
            "premium": measure.premium,
            "a": index[0][1] if index else math.nan,
            "converged": measure.converged,
            "carried_from": fit.carried_from,
            "power": own.power,
            "persistence": own.persistence,
            "jump": own.jump if coming else 0.0,
            "jump_date": session_after(fit.exchange, fit.date, coming[0]) if coming else pd.NaT,
        }


def _term_structure(fit: ChainFit) -> pd.DataFrame:
    """Volatilities at the forward, by maturity.

    `jump` is the richest method's implied move, on each maturity that is the first to hold one.
    """
    columns = [f"{name}_vol" for name in ("market", "bid", "ask", *fit.measures)]
    table = at_the_money(fit.quotes, columns).reset_index()
    own = list(fit.measures.values())[-1].exposures[-1][0]
    held = np.searchsorted(own.jump_days, table["days"], "right")
    jump = own.jump * np.sqrt(np.diff(held, prepend=0))
    return table.assign(ticker=fit.ticker, date=fit.date, jump=jump)


def _error_rows(fit: ChainFit) -> Iterator[dict[str, object]]:
    quotes = fit.quotes
    deviation = quotes["market_vol"] * np.sqrt(quotes["days"] / fit.days_per_year)
    delta = black_scholes.call_delta(quotes["strike"] / quotes["forward"], deviation)
    for by, values, edges in (
        ("maturity", quotes["days"], [21, 63, 126]),
        ("moneyness", -delta, [-0.8, -0.6, -0.4, -0.2]),
    ):
        groups = pd.cut(values, [-np.inf, *edges, np.inf], labels=GROUPS[by])
        for group, rows in quotes.groupby(groups, observed=True):
            for method in fit.measures:
                keys = {"ticker": fit.ticker, "date": fit.date, "method": method}
                yield {**keys, "by": by, "group": group, **_scores(rows, method)}


def calibration_tables(result: Calibrations) -> dict[str, pd.DataFrame]:
    """The tables that `TABLES` names, in that order."""
    fits = result.fits
    methods = [name for name in METHODS if any(name in fit.measures for fit in fits)]
    columns = SAMPLE_COLUMNS + [f"{name}_{part}" for name in methods for part in ("price", "vol")]
    quotes = pd.concat([fit.quotes for fit in fits], ignore_index=True) if fits else pd.DataFrame()
    dropped = [(fit.ticker, fit.date, *count) for fit in fits for count in fit.dropped.items()]
    rows = [row for fit in fits for row in _summary_rows(fit)]
    terms = pd.concat(map(_term_structure, fits), ignore_index=True) if fits else pd.DataFrame()
    vols = [f"{name}_vol" for name in ("market", "bid", "ask", *methods)]
    tables = (
        pd.DataFrame(rows, columns=_SUMMARY).astype({"jump_date": "datetime64[s]"}),
        quotes.reindex(columns=columns),
        pd.DataFrame([row for fit in fits for row in _error_rows(fit)], columns=_ERRORS),
        pd.DataFrame(dropped, columns=["ticker", "date", "reason", "quotes"]),
        note_rows(note for note in result.all_notes if note.warning).drop_duplicates(),
        terms.reindex(columns=["ticker", "date", "days", *vols, "jump"]),
    )
    return dict(zip(TABLES, tables, strict=True))
