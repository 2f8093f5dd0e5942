"""Fit the index's factor under each of the paper's specifications."""

import _startup  # noqa: F401

from mhngarch.model.observed import Observed
from mhngarch.model.parameters import SPECIFICATIONS, FactorFit
from mhngarch.model.two_step import fit_market
from mhngarch.run.job import logged
from mhngarch.stored.fits import TickerFits, write_fits
from mhngarch.stored.panel import read_panel

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    index = read_panel(snakemake.input.prices)
    ticker, rate, year = index.tickers[0], settings["rate"], settings["days_per_year"]
    excess = {ticker: Observed.of(index.prices[:, 0]) - rate / year}
    fits: dict[str, FactorFit] = {}
    for name in ("affine", "free", "gaussian"):
        # The index has no cross premium to free, so that fit is its affine one.
        known = fits["affine"] if name == "free" else None
        found, _ = fit_market(excess, name, settings["max_persistence"], index_fit=known)
        fits[name] = found[ticker]
    result = TickerFits(ticker, rate, {name: fits[name] for name in SPECIFICATIONS}, "", year)
    write_fits(snakemake.output[0], result, settings["name"])
