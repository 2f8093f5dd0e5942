"""Tabulate the historical volatility beside that of each model that the rule names."""

import _startup  # noqa: F401
import pandas as pd

from mhngarch.evaluation.volatility import volatility_table
from mhngarch.run.fitted import filtered_run
from mhngarch.run.job import logged
from mhngarch.stored.fits import read_all_fits
from mhngarch.stored.panel import read_panel
from mhngarch.stored.tables import read_returns, read_wide, write_table

with logged(snakemake.log[0]):
    settings, given = snakemake.params.settings, snakemake.input
    returns, absent = read_returns(given.prices), pd.DataFrame(dtype=float)
    ngarch = []
    if given.get("fits"):
        fits, panel = read_all_fits(given.fits), read_panel(given.prices)
        model = filtered_run(fits, panel, "ngarch", given.correlation)
        daily = model.asset_variances(), model.earnings
        ngarch = [pd.DataFrame(values, returns.index, model.market.tickers) for values in daily]
    table = volatility_table(
        read_wide(str(given.mhn), "total_variance") if given.get("mhn") else absent,
        read_wide(given.baseline, "variance") if given.get("baseline") else absent,
        returns,
        settings["historical_window"],
        settings["days_per_year"],
        *ngarch,
    )
    write_table(snakemake.output[0], table, settings["name"])
