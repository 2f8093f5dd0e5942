"""Tabulate wealth and weights on the fitted days, and the fan of simulated wealth."""

import _startup  # noqa: F401

from mhngarch.arrays import random_stream
from mhngarch.paper.wealth import in_sample_wealth, pair_wealth, wealth_fan
from mhngarch.portfolio.eligibility import halted, holdable
from mhngarch.run.job import logged
from mhngarch.stored.fits import read_fits, read_market
from mhngarch.stored.panel import read_panel
from mhngarch.stored.tables import read_closes, read_returns, write_tables

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    market = read_market(snakemake.input.fits)
    returns = read_returns(snakemake.input.prices)[market.tickers]
    rate = read_fits(snakemake.input.fits[0]).daily_rates(read_panel(snakemake.input.prices).dates)
    gamma, days, paths = (settings[key] for key in ("gamma", "horizon", "wealth_paths"))
    rng = random_stream(settings["seed"], "wealth")
    held = holdable(market, halted(read_closes(snakemake.input.prices)))
    fan = wealth_fan(held, returns[held.tickers].to_numpy(), gamma, days, paths, rng, rate)
    pairs = pair_wealth(market, returns, gamma, rate)
    tables = [*in_sample_wealth(market, returns, gamma, rate), fan, pairs]
    write_tables(snakemake.output, tables, settings["name"])
