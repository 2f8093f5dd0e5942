"""Score the walk-forward forecasts."""

import _startup  # noqa: F401
import pandas as pd

from mhngarch.backtesting.gaps import move_table
from mhngarch.backtesting.record import AssetRecord
from mhngarch.backtesting.schedule import Schedule
from mhngarch.backtesting.scores import forecast_tables
from mhngarch.run.job import logged
from mhngarch.stored.panel import read_joined, read_panel
from mhngarch.stored.tables import write_table

with logged(snakemake.log[0]):
    settings, panel = snakemake.params.settings, read_panel(snakemake.input.prices)
    returns = move_table(pd.DataFrame(panel.raw, pd.DatetimeIndex(panel.dates), panel.tickers))
    stored = map(AssetRecord.from_arrays, read_joined(snakemake.input.assets, snakemake.input.own))
    assets = dict(zip(returns, stored, strict=True))
    refits = Schedule.from_config(settings).refits(len(returns))
    for name, table in forecast_tables(assets, returns, refits, settings).items():
        write_table(snakemake.output[name], table, settings["name"])
