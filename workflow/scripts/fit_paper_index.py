"""Fit the index's factor under each of the paper's specifications."""

import _startup  # noqa: F401

from mhngarch.model.observed import Observed
from mhngarch.model.parameters import SPECIFICATIONS, FactorFit
from mhngarch.model.two_step import fit_market
from mhngarch.run.job import logged
from mhngarch.run.rates import stored_rates
from mhngarch.stored.fits import TickerFits, write_fits
from mhngarch.stored.panel import read_panel

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    index = read_panel(snakemake.input.prices)
    ticker, rates = index.tickers[0], stored_rates(settings["rate"], index.dates)
    last_rate = list(rates.values())[-1] if rates else settings["rate"]
    result = TickerFits(ticker, last_rate, {}, "", settings["days_per_year"], rates=rates)
    excess = {ticker: Observed.of(index.prices[:, 0]) - result.daily_rates(index.dates)}
    fits: dict[str, FactorFit] = {}
    for name in ("affine", "free", "gaussian"):
        # The index has no cross premium to free, so that fit is its affine one.
        known = fits["affine"] if name == "free" else None
        found, _ = fit_market(excess, name, settings["max_persistence"], index_fit=known)
        fits[name] = found[ticker]
    result.fits.update({name: fits[name] for name in SPECIFICATIONS})
    write_fits(snakemake.output[0], result, settings["name"])
