"""Trade each strategy on the walk-forward fits, and measure it."""

import _startup  # noqa: F401
import pandas as pd

from mhngarch.api.guest import guest_model
from mhngarch.backtesting.performance import portfolio_tables
from mhngarch.backtesting.record import AssetRecord
from mhngarch.backtesting.schedule import Schedule
from mhngarch.run.job import logged
from mhngarch.run.rates import annual_rates
from mhngarch.stored.panel import read_joined, read_panel
from mhngarch.stored.tables import write_table

with logged(snakemake.log[0]):
    settings, panel = snakemake.params.settings, read_panel(snakemake.input.prices)
    prices = pd.DataFrame(panel.raw, pd.DatetimeIndex(panel.dates), panel.tickers)
    stored = map(AssetRecord.from_arrays, read_joined(snakemake.input.assets, snakemake.input.own))
    assets = dict(zip(prices, stored, strict=True))
    refits = Schedule.from_config(settings).refits(len(prices) - 1)
    settings = settings | {"rate": annual_rates(settings["rate"], panel.dates)}
    guest = guest_model(**snakemake.params.model, tickers=panel.tickers)
    for name, table in portfolio_tables(assets, prices, refits, settings, guest).items():
        write_table(snakemake.output[name], table, settings["name"])
