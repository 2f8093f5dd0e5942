"""Compare a walk-forward run's minimum-variance portfolios with multigarch's, at several settings.

    risk.py RUN [--scale PRICES]

RUN is the folder of a backtest with a rolling window, such as that of config/dow_walk_forward.yaml.
Only windows after its last gap are used. The test is Diebold and Mariano's on squared returns; it
is positive where ours is the less volatile. PRICES is a file of an index, in its first column, and
some hundreds of stocks.
"""

import argparse
import os
import resource
import sys
import time
import warnings
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd
from multigarch import DCC

import mhngarch
from mhngarch.backtesting.joint_models import JOINT_MODELS
from mhngarch.backtesting.statistics import diebold_mariano
from mhngarch.model.dcc_estimate import fit_correlation
from mhngarch.model.filter import filter_market
from mhngarch.model.parameters import market_from_fits
from mhngarch.model.two_step import fit_market
from mhngarch.output.labels import LABELS
from mhngarch.stored.tables import read_table, read_wide

OURS = ("ngarch_dcc", "mhn_dcc")
PEER_SETTINGS = (
    *({"shrinkage": shrinkage} for shrinkage in (0.05, 0.2, 0.35, 0.5)),
    {"shrinkage": 0.2, "asymmetric": True},
)


def row(measure, value):
    print(f"| {measure} | {value} |", flush=True)


def peer_returns(returns, splits, window, settings):
    """Of multigarch's minimum-variance portfolio, refitted on the run's own rolling windows."""
    percent, earned = 100 * returns.to_numpy(), []
    for split, stop in zip(splits, [*splits[1:], len(returns)], strict=True):
        first = split - window
        model = DCC(o=1, dist="t", n_jobs=1, low_memory=True, **settings)
        model.fit(percent[first:split])
        for day in range(split, stop):
            # This is how its own `rolling_var` moves on between refits.
            covariance = model._refilter(percent[first:day]).forecast(1)[0]
            weights = np.linalg.solve(covariance, np.ones(len(covariance)))
            earned.append(weights @ np.expm1(percent[day] / 100) / weights.sum())
    return pd.Series(earned, returns.index[splits[0] :])


def comparison(run):
    """Minimum variance with shorts, before costs. Each row is tested against both of our DCCs."""
    returns = np.log(read_wide(run / "tables/prices.csv", "price")).diff().iloc[1:, 1:]
    weights, refits = (read_table(run / f"tables/backtest_{n}.csv") for n in ("weights", "refits"))
    splits = returns.index.get_indexer(refits["date"].unique())
    window, last_gap = splits[0], max(np.flatnonzero(returns.isna().any(axis=1)), default=-1)
    if not len(splits := splits[splits - window > last_gap]):
        sys.exit(f"{run} has missing prices in its last window, which multigarch does not take.")
    earned = {}
    for model in sorted(JOINT_MODELS, key=lambda model: model not in OURS):
        own = weights[weights["strategy"] == f"min_variance_shorts_{model}"]
        own = own.pivot(index="date", columns="ticker", values="weight")
        earned[LABELS[model]] = (own * np.expm1(returns.loc[own.index])).sum(axis=1)
    for settings in PEER_SETTINGS:
        name = ", ".join(f"{key}={value}" for key, value in settings.items())
        earned[f"multigarch, `{name}`"] = peer_returns(returns, splits, window, settings)
    table = pd.DataFrame(earned).loc[returns.index[splits[0]] :]
    print(f"Forecasts from {table.index[0]:%Y-%m-%d} to {table.index[-1]:%Y-%m-%d}\n")
    squares = (table - table.mean()) ** 2
    print("| Covariance | Volatility |", *(f"Against {LABELS[model]} |" for model in OURS))
    print("|---" * (2 + len(OURS)) + "|")
    for name, own in squares.items():
        tests = [diebold_mariano((own - squares[LABELS[model]]).to_numpy()) for model in OURS]
        cells = ["" if np.isnan(t) else f"{t:+.1f} (p = {p:.2f})" for t, p in tests]
        row(name, " | ".join([f"{table[name].std() * 252**0.5:.2%}", *cells]))


def scale(path):
    prices = mhngarch.read_prices(path)
    prices = mhngarch.MHNGarch(prices, prices.columns[0]).prices
    returns, rate = np.log(prices).diff().iloc[1:], 0.03 / 252
    excess = {ticker: own.to_numpy() - rate for ticker, own in returns.items()}
    start = time.process_time()
    # The paper's three fits: the free one starts by finding the affine one.
    (fits, _), _ = (fit_market(excess, name) for name in ("free", "gaussian"))
    pairs = time.process_time() - start
    market, returns = market_from_fits(fits, rate), returns[list(fits)]
    start = time.process_time()
    fit_correlation(filter_market(market, returns.to_numpy())[1])
    share = (time.process_time() - start) / pairs
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    work = f"Correlation of {len(fits) - 1} stocks on {len(returns):,} days"
    row(f"{work}: share of the pair fits' CPU time; memory", f"{share:.1%}; {memory:.2f} GB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path, nargs="?")
    parser.add_argument("--scale", type=Path, metavar="PRICES")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", mhngarch.DataWarning)
    warnings.filterwarnings("ignore", "ADCC stationarity bound")
    if arguments.scale:
        print("| Measure | Result |\n|---|---|")
        scale(arguments.scale)
        print()
    if arguments.run:
        comparison(arguments.run)
