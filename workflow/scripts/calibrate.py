"""Calibrate to one chain of option quotes."""

from dataclasses import replace

import _startup  # noqa: F401
import pandas as pd

from mhngarch.calibration.chains import calibrate_chains
from mhngarch.calibration.returns_model import ReturnsSource
from mhngarch.data.dividends import read_dividends
from mhngarch.data.earnings.calendar_file import read_earnings
from mhngarch.data.earnings.schedule import calendar_of
from mhngarch.data.rates import read_rates
from mhngarch.model.parameters import NGARCH
from mhngarch.model.specification import Specification
from mhngarch.quotes.sample import Conventions
from mhngarch.run.job import logged
from mhngarch.stored.calibrations import read_calibrations, write_calibrations
from mhngarch.stored.fits import announcements_from_json
from mhngarch.stored.panel import read_panel

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    panels = [read_panel(path) for path in snakemake.input.prices]
    closes = {panel.tickers[0]: panel.prices[:, 0] for panel in panels}
    prices = pd.DataFrame(closes, pd.DatetimeIndex(panels[0].dates))
    quotes, earnings = pd.read_parquet(snakemake.input.quotes), None
    if stored := snakemake.params.announcements:
        earnings = calendar_of({quotes["ticker"].iloc[0]: announcements_from_json(stored)})
    elif snakemake.input.calendar:
        earnings = read_earnings(snakemake.input.calendar[0]).table
    history = ReturnsSource(prices, max_persistence=settings["max_persistence"])
    if settings["forecast_variance"] == NGARCH:
        specification = Specification.of(NGARCH, settings["robust"])
        history = replace(history, specification=specification, earnings=earnings)
    rates = read_rates(settings["rate"])[0] if isinstance(settings["rate"], str) else None
    rate = settings["rate"] if rates is None else Conventions.rate
    listed = snakemake.params.dividends
    result = calibrate_chains(
        quotes,
        Conventions(rate, settings["days_per_year"], settings["exchange"]),
        history,
        earlier=next(map(read_calibrations, snakemake.input.index_chain), None),
        earnings=earnings,
        dividends=None if listed is None else read_dividends(listed),
        rates=rates,
    )
    write_calibrations(snakemake.output[0], result)
