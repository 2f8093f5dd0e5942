"""Walk the user's own model forward on every asset."""

import _startup  # noqa: F401

from mhngarch.api.guest import guest_model
from mhngarch.backtesting.own_model import walker
from mhngarch.backtesting.record import AssetRecord
from mhngarch.backtesting.schedule import Schedule
from mhngarch.model.observed import Observed
from mhngarch.run.job import logged
from mhngarch.run.rates import annual_rates
from mhngarch.stored.panel import read_panel, save_arrays

with logged(snakemake.log[0]):
    settings, panel = snakemake.params.settings, read_panel(snakemake.input.prices)
    announced = [snakemake.params.earnings.get(ticker, ()) for ticker in panel.tickers]
    returns = Observed.dated(panel.dates, panel.raw, announced)
    refits, year = Schedule.from_config(settings).refits(len(returns)), settings["days_per_year"]
    guest = guest_model(**snakemake.params.model, tickers=panel.tickers)
    rate, cap = annual_rates(settings["rate"], panel.dates) / year, settings["max_persistence"]
    walk = walker(guest, returns, panel.tickers, rate, refits, cap, year)
    for ticker, marks, path in zip(
        panel.tickers, returns.earnings.T, snakemake.output, strict=True
    ):
        save_arrays(path, **AssetRecord(walk(ticker), marks).to_arrays())
