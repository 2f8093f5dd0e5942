"""Fit one stock, given the index, under the paper's specifications. A failure is recorded."""

import _startup  # noqa: F401

from mhngarch.model.observed import Observed
from mhngarch.model.parameters import SPECIFICATIONS, FactorFit
from mhngarch.model.two_step import fit_market
from mhngarch.run.job import logged
from mhngarch.stored.fits import TickerFits, read_fits, write_fits
from mhngarch.stored.panel import read_panel

with logged(snakemake.log[0]):
    settings, given = snakemake.params.settings, read_fits(snakemake.input.index_fit)
    stock, index = read_panel(snakemake.input.prices), read_panel(snakemake.input.index_prices)
    rate = given.daily_rates(index.dates)
    excess = {p.tickers[0]: Observed.of(p.prices[:, 0]) - rate for p in (index, stock)}
    ticker, cap, error = stock.tickers[0], settings["max_persistence"], ""
    fits: dict[str, FactorFit] = {}
    for name in ("affine", "free", "gaussian"):
        starts = {ticker: fits["affine"]} if name == "free" else {}
        found, failed = fit_market(excess, name, cap, index_fit=given.fits[name], starts=starts)
        if failed:
            error = failed[ticker]
            break
        fits[name] = found[ticker]
    fits = {} if error else {name: fits[name] for name in SPECIFICATIONS}
    result = TickerFits(ticker, given.rate, fits, error, given.days_per_year)
    write_fits(snakemake.output[0], result, settings["name"])
