"""How often NGARCH's starts miss the best maximum that sixty more would find.

    python tests/benchmarks/starts.py [PRICES] [--plain]

The starts were chosen on the Dow. This tries them on windows of the bundled sample since 1990, and
on the stocks of PRICES (an index, then stocks) that are not the paper's.
"""

import argparse
import itertools
import math
import os
from dataclasses import replace
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np

import mhngarch
from mhngarch.data.sample import sample_prices
from mhngarch.model.coordinates import SearchSpace
from mhngarch.model.estimate import IndexStep, fit_factor
from mhngarch.model.filter import single_days, stack_data
from mhngarch.model.likelihood import SeriesLikelihood
from mhngarch.model.persistence_cap import persistence_cap
from mhngarch.model.search import find_maxima, regression_start
from mhngarch.model.specification import Specification
from mhngarch.run.config import load_config

ROOT = Path(__file__).resolve().parents[2]
GRID = list(itertools.product((0.9, 0.5, 0.15, 0.03, 0.005), (0.1, 0.3, 0.6, 0.9), (-0.8, 0, 0.6)))


def windows(path):
    returns = np.log(sample_prices().prices).diff().iloc[1:]
    for days, step in ((250, 700), (500, 600), (1000, 600), (2500, 2500)):
        yield from (returns.iloc[i : i + days] for i in range(0, len(returns) - days, step))
    if path:
        tuned_on = load_config(ROOT, [ROOT / "config/paper.yaml"])["tickers"]
        prices = mhngarch.read_prices(path).drop(columns=tuned_on, errors="ignore")
        returns = np.log(prices).diff().iloc[1:]
        yield returns
        yield returns.iloc[-500:, [0, *range(1, returns.shape[1], 2)]]


def losses(returns, model):
    """For each series, the log-likelihood that is lost with one start, with two, and so on."""
    excess = returns.to_numpy() - 0.03 / 252
    index = IndexStep(fit_factor(excess[:, 0], model, max_persistence="auto"), excess[:, 0])
    for column, own in enumerate(excess.T):
        data = stack_data(own, index.path if column else None)
        if (days := int(single_days(data).sum())) < 200:
            continue
        loading, scale = regression_start(data)
        lam = index.fit.factor.lam if column else None
        space = SearchSpace(model, scale, lam, persistence_cap("auto", days))
        plain = replace(space, model=Specification.of("ngarch"))
        ours, likelihood = space.starts(loading), SeriesLikelihood(model, data)
        grid = (np.array([0, math.log(gap), *shape, *ours[0][4:]]) for gap, *shape in GRID)
        vectors = (plain.to_vector(point)[0] for point in grid)
        more = [space.to_point(dict(zip(model.names, own, strict=True))) for own in vectors]
        tried = [*(ours[: count + 1] for count in range(len(ours))), more]
        found = np.array([find_maxima(space, likelihood, each)[0].loglik for each in tried])
        yield found.max() - found[:-1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("prices", nargs="?")
    parser.add_argument("--plain", action="store_true", help="for robust=False")
    arguments = parser.parse_args()
    model = Specification.of("ngarch", robust=not arguments.plain)
    lost = np.array([row for own in windows(arguments.prices) for row in losses(own, model)])
    print(f"| Starts | Of {len(lost):,} fits, lose over 0.01 | Over 1 | Most |\n|---|---|---|---|")
    for count, own in enumerate(lost.T, start=1):
        print(f"| {count} | {(own > 0.01).sum()} | {(own > 1).sum()} | {own.max():.2g} |")


if __name__ == "__main__":
    main()
