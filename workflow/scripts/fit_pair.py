"""Fit one stock, given the index, under each specification. A failure is recorded, not raised."""

import _startup  # noqa: F401

from mhngarch.data.earnings.announcements import Announcements
from mhngarch.model.estimate import fit_stock
from mhngarch.model.observed import Observed
from mhngarch.model.parameters import NGARCH, SPECIFICATIONS, FactorFit
from mhngarch.run.job import FIT_FAILURES, logged
from mhngarch.run.mhn_fits import TickerFits, announcements_from_json, read_fits, write_fits
from mhngarch.run.panel import read_panel


def attempt(wanted: tuple[str, ...], days: Announcements) -> tuple[dict[str, FactorFit], str]:
    excess = Observed.dated(stock.dates, stock.prices, [days.past])[:, 0] - given.daily_rate
    index_fits = {name: fit for name in wanted if (fit := given.fit(name))}
    options = settings["max_persistence"], wanted, days.days_ahead
    try:
        return fit_stock(excess, index_fits, index_excess, *options), ""
    except FIT_FAILURES as failure:
        return {}, str(failure)


with logged(snakemake.log[0]):
    settings, given = snakemake.params.settings, read_fits(snakemake.input.index_fit)
    stock, index = read_panel(snakemake.input.prices), read_panel(snakemake.input.index_prices)
    index_excess = Observed.of(index.prices[:, 0]) - given.daily_rate
    earnings = snakemake.params.earnings
    announced = announcements_from_json(earnings) if earnings else None
    fits, error = attempt(SPECIFICATIONS, Announcements())
    ngarch, ngarch_error = attempt((NGARCH,), announced or Announcements())
    recommended = ngarch.get(NGARCH), ngarch_error, announced
    result = TickerFits(
        stock.tickers[0], given.rate, fits, error, given.days_per_year, *recommended
    )
    write_fits(snakemake.output[0], result, settings["name"])
