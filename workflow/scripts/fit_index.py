"""Fit the index's factor under each specification."""

import _startup  # noqa: F401

from mhngarch.data.earnings.announcements import Announcements
from mhngarch.errors import FitError
from mhngarch.model.estimate import fit_index
from mhngarch.model.observed import Observed
from mhngarch.model.parameters import NGARCH, SPECIFICATIONS
from mhngarch.run.job import logged
from mhngarch.run.mhn_fits import TickerFits, announcements_from_json, write_fits
from mhngarch.run.panel import read_panel

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    index = read_panel(snakemake.input.prices)
    ticker, rate, year = index.tickers[0], settings["rate"], settings["days_per_year"]
    excess = Observed.of(index.prices[:, 0]) - rate / year
    earnings, cap = snakemake.params.earnings, settings["max_persistence"]
    announced = announcements_from_json(earnings) if earnings else None
    days = announced or Announcements()
    marked = Observed.dated(index.dates, index.prices, [days.past])[:, 0] - rate / year
    try:
        fits = fit_index(excess, cap, SPECIFICATIONS)
        ngarch = fit_index(marked, cap, [NGARCH], days.days_ahead)[NGARCH]
    except FitError as error:
        raise FitError(f"{ticker} cannot be fitted: {error}.") from None
    result = TickerFits(
        ticker, rate, fits, days_per_year=year, ngarch=ngarch, announcements=announced
    )
    write_fits(snakemake.output[0], result, settings["name"])
