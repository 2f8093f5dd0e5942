"""Tabulate the historical volatility beside the models'."""

import _startup  # noqa: F401
import pandas as pd

from mhngarch.evaluation.volatility import volatility_table
from mhngarch.run.fitted import filtered_run
from mhngarch.run.job import logged
from mhngarch.run.mhn_fits import read_all_fits
from mhngarch.run.panel import read_panel
from mhngarch.run.tables import read_returns, read_wide, write_table

with logged(snakemake.log[0]):
    settings, returns = snakemake.params.settings, read_returns(snakemake.input.prices)
    fits, panel = read_all_fits(snakemake.input.fits), read_panel(snakemake.input.prices)
    model = filtered_run(fits, panel, "ngarch", snakemake.input.correlation)
    tickers = model.market.tickers
    table = volatility_table(
        read_wide(snakemake.input.mhn, "total_variance"),
        read_wide(snakemake.input.baseline, "variance"),
        returns,
        settings["historical_window"],
        settings["days_per_year"],
        pd.DataFrame(model.asset_variances(), returns.index, tickers),
        pd.DataFrame(model.earnings, returns.index, tickers),
    )
    write_table(snakemake.output[0], table, settings["name"])
