"""Tabulate each model's Markowitz and CVaR frontiers."""

import _startup  # noqa: F401
import pandas as pd

from mhngarch.arrays import random_stream
from mhngarch.model.joint import Joint
from mhngarch.portfolio.beliefs import has_moments, joint_beliefs
from mhngarch.portfolio.frontiers import cvar_tables, markowitz_tables, stack
from mhngarch.portfolio.rival_beliefs import rival_beliefs, with_long_run_means, without_ngarch
from mhngarch.run.fitted import filtered_run
from mhngarch.run.job import logged
from mhngarch.stored.baselines import read_baselines
from mhngarch.stored.correlation import read_correlation
from mhngarch.stored.fits import fitted_market, read_all_fits
from mhngarch.stored.panel import read_panel
from mhngarch.stored.tables import read_returns, read_wide, write_tables

with logged(snakemake.log[0]):
    settings, level = snakemake.params.settings, snakemake.params.level
    fits, points = read_all_fits(snakemake.input.fits), settings["frontier_points"]
    market = fitted_market(fits)
    baselines = {result.ticker: result.fit for result in read_baselines(snakemake.input.baselines)}
    z = read_wide(snakemake.input.baseline, "z").reindex(read_returns(snakemake.input.prices).index)
    beliefs, left_out = rival_beliefs(market, baselines, z, settings["scenarios"], settings["seed"])
    joint = Joint(market, read_correlation(snakemake.input.correlation, market.tickers))
    held = joint.select(beliefs["mhn"].tickers)
    rng = random_stream(settings["seed"], "mhn scenarios")
    beliefs["mhn_dcc"] = joint_beliefs(held, settings["scenarios"], rng)
    if level:
        tables = stack({m: cvar_tables(b, level, points) for m, b in beliefs.items()}, "model")
    else:
        if snakemake.input.get("ngarch_correlation"):
            panel = read_panel(snakemake.input.prices)
            model = filtered_run(fits, panel, "ngarch", snakemake.input.ngarch_correlation)
            usable = [t for t in held.market.tickers if has_moments(model.market, t)]
            left_out = pd.concat([left_out, without_ngarch(held.market.tickers, usable)])
            if market.index_ticker in usable:
                held = model.joint.select(usable)
                beliefs["ngarch_dcc"] = joint_beliefs(held, 1, rng)
        results = {m: markowitz_tables(b, market.rate, points) for m, b in beliefs.items()}
        tables = [*stack(results, "model"), left_out]
        if snakemake.output.get("long_run"):
            steady = with_long_run_means(beliefs["baseline"], baselines)
            frontier, _ = markowitz_tables(steady, market.rate, points)
            tables.append(frontier.assign(model="baseline_long_run"))
    write_tables(snakemake.output, tables, settings["name"])
