"""Tables that score the forecasts. Models are compared only on days that all of them forecast."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.arrays import TRADING_DAYS, Floats, random_stream
from mhngarch.backtesting import statistics
from mhngarch.backtesting.hard_days import crisis_dates, hard_day_table
from mhngarch.backtesting.predictions import TAILS, by_field
from mhngarch.backtesting.record import AssetRecord
from mhngarch.backtesting.schedule import Refit
from mhngarch.output.labels import ALL_ASSETS, OTHER_FILTERS, SLOW_FILTERS

_FEWEST_DAYS = 30
_OF_GROUPS = ["ticker", "slow_filter_share", "bootstrap_block"]
# The models that all others are tested against, by the suffix of their columns.
_BENCHMARKS = {"": "mhn_nig", "_ngarch": "ngarch"}


def forecast_table(assets: dict[str, AssetRecord], returns: pd.DataFrame) -> pd.DataFrame:
    """Every forecast that has an outcome, by ticker, model and date."""
    frames = []
    for ticker, record in assets.items():
        for model, track in record.tracks.items():
            keys = {"date": returns.index, "ticker": ticker, "model": model}
            values = {"log_return": returns[ticker].to_numpy()} | by_field(track.predictions)
            frames.append(pd.DataFrame(keys | values)[np.isfinite(track.predictions).all(axis=1)])
    return pd.concat(frames, ignore_index=True)


def refit_table(
    assets: dict[str, AssetRecord], returns: pd.DataFrame, refits: list[Refit]
) -> pd.DataFrame:
    """What became of every refit; `date` is the first day that it forecasts."""
    rows = []
    for ticker, forecasts in assets.items():
        for number, refit in enumerate(refits):
            # EWMA cannot fail, so it is missing only where the window was too short.
            enough = forecasts.tracks["ewma"].converged[number] == 1
            outcomes = {1: "converged", 0: "not converged"}
            for model, track in forecasts.tracks.items():
                failure = "failed" if enough else "too few returns"
                status = outcomes.get(track.converged[number], failure)
                slow = model == "mhn_nig" and bool(forecasts.slow_filter[number])
                rows.append((returns.index[refit.split], ticker, model, status, slow))
    return pd.DataFrame(rows, columns=["date", "ticker", "model", "status", "slow_filter"])


def _losses(forecasts: AssetRecord, returns: Floats) -> Floats:
    """Each model's daily losses, shape (2, days, models): QLIKE, and minus the log score."""
    field = by_field(forecasts.predictions)
    losses = np.stack([statistics.qlike(returns, field["variance"]).T, -field["log_score"].T])
    return np.where(forecasts.scored[:, None], losses, np.nan)


def _compare(
    models: list[str], losses: Floats, draws: int, block: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Each model's mean scores, Diebold-Mariano tests and confidence-set p-values.

    `losses` has shape (assets, score, days, models), and the tests use each day's average. A day is
    weighted by its number of assets, so that the mean is that over all asset-days.
    """
    counts = np.isfinite(losses[:, 0, :, 0]).sum(axis=0)
    daily = np.nansum(losses, axis=0)[:, counts > 0] / counts[counts > 0].mean()
    table = pd.DataFrame({"model": models, "days": counts.sum()})
    for (name, sign), loss in zip((("qlike", 1), ("log_score", -1)), daily, strict=True):
        table[name] = sign * loss.mean(axis=0)
        for suffix, model in _BENCHMARKS.items():
            if model in models:
                gaps = loss.T - loss[:, models.index(model)]
                tests = np.array([statistics.diebold_mariano(gap) for gap in gaps])
                table[[f"{name}_dm{suffix}", f"{name}_dm{suffix}_p"]] = tests
        table[f"{name}_mcs_p"] = statistics.confidence_set(loss, draws, block, rng)
    return table


def _ngarch_columns_last(table: pd.DataFrame) -> pd.DataFrame:
    return table[sorted(table, key=lambda name: "_dm_ngarch" in name)]


def score_table(
    assets: dict[str, AssetRecord],
    returns: pd.DataFrame,
    refits: list[Refit],
    draws: int,
    block: int,
    seed: int,
) -> pd.DataFrame:
    """Scores by asset, for all together, and for stock-days split by the kind of fit in force.

    A positive Diebold-Mariano statistic means that MHN-NIG beat the row's model; in the columns
    `*_dm_ngarch`, that NGARCH did.
    """
    losses = np.array([_losses(f, returns[ticker].to_numpy()) for ticker, f in assets.items()])
    slow = np.zeros((len(assets), 1, len(returns), 1), dtype=bool)
    for row, forecasts in enumerate(assets.values()):
        for refit, flag in zip(refits, forecasts.slow_filter, strict=True):
            slow[row, :, refit.ahead] = flag
    groups = {
        ALL_ASSETS: (losses, slow),
        SLOW_FILTERS: (np.where(slow, losses, np.nan)[1:], slow[1:]),
        OTHER_FILTERS: (np.where(slow, np.nan, losses)[1:], slow[1:]),
    } | {ticker: (losses[row : row + 1], slow[row : row + 1]) for row, ticker in enumerate(assets)}
    frames, models = {}, list(assets[next(iter(assets))].tracks)
    for name, (group, flags) in groups.items():
        scored = np.isfinite(group[:, 0, :, 0])
        if (days := int(scored.any(axis=0).sum())) >= _FEWEST_DAYS:
            used, share = statistics.usable_block(block, days), flags[:, 0, :, 0][scored].mean()
            rng = random_stream(seed, "confidence set", name)
            table = _compare(models, group, draws, used, rng)
            frames[name] = table.assign(slow_filter_share=share, bootstrap_block=used)
    table = pd.concat(frames, names=["ticker"]).reset_index("ticker").reset_index(drop=True)
    return _ngarch_columns_last(table)


def coverage_table(assets: dict[str, AssetRecord], returns: pd.DataFrame) -> pd.DataFrame:
    """`statistics.var_tests` by ticker, model and level."""
    rows = []
    for ticker, record in assets.items():
        if (scored := record.scored).sum() < _FEWEST_DAYS:
            continue
        loss = -returns[ticker].to_numpy()[scored]
        for (model, track), (level, tail) in product(record.tracks.items(), TAILS.items()):
            field = by_field(track.predictions[scored])
            forecasts = field[f"var_{level}"], field[f"es_{level}"], field["pit"]
            keys = {"ticker": ticker, "model": model, "level": level / 100}
            rows.append(keys | statistics.var_tests(loss, *forecasts, tail))
    return pd.DataFrame(rows)


def summary_table(scores: pd.DataFrame, coverage: pd.DataFrame) -> pd.DataFrame:
    """One row a model: pooled scores, and counts of assets at the usual test sizes."""
    summary = scores[scores["ticker"] == ALL_ASSETS].set_index("model")
    summary = summary.drop(columns=_OF_GROUPS, errors="ignore")
    each = scores[scores["ticker"].isin(coverage["ticker"])].set_index("model")
    summary["assets"] = coverage["ticker"].nunique()
    for name in ("qlike", "log_score"):
        summary[f"{name}_in_mcs"] = (each[f"{name}_mcs_p"] >= 0.1).groupby("model").sum()
    for level in TAILS:
        rows = coverage[coverage["level"] == level / 100].set_index("model")
        totals = rows[["breaches", "days"]].groupby("model").sum()
        summary[f"breach_rate_{level}"] = totals["breaches"] / totals["days"]
        for test in ("kupiec", "christoffersen", "es"):
            summary[f"{test}_rejects_{level}"] = (rows[f"{test}_p"] < 0.05).groupby("model").sum()
    return _ngarch_columns_last(summary.reset_index())


def forecast_tables(
    assets: dict[str, AssetRecord],
    returns: pd.DataFrame,
    refits: list[Refit],
    settings: Mapping[str, Any],
) -> dict[str, pd.DataFrame]:
    """All the tables of single assets, by name.

    `returns` has each asset's move since its last price, with the index first.
    """
    crisis = crisis_dates(returns.iloc[:, 0], settings.get("days_per_year", TRADING_DAYS))
    in_crisis = dict.fromkeys(assets, returns.index.isin(crisis))
    draws, block = settings["bootstrap_draws"], settings["bootstrap_block"]
    scores = score_table(assets, returns, refits, draws, block, settings["seed"])
    coverage = coverage_table(assets, returns)
    return {
        "summary": summary_table(scores, coverage),
        "scores": scores,
        "coverage": coverage,
        "refits": refit_table(assets, returns, refits),
        "forecasts": forecast_table(assets, returns),
        "crisis": hard_day_table(assets, returns, in_crisis),
        "earnings": hard_day_table(assets, returns, {t: f.earnings for t, f in assets.items()}),
    }
