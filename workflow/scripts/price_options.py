"""Price one asset's options under the paper's model by every method, from its last close."""

import _startup  # noqa: F401

from mhngarch.pricing.surface import METHODS
from mhngarch.run.job import logged
from mhngarch.run.mhn_fits import fitted_market, read_all_fits
from mhngarch.run.option_prices import last_close, price_grid
from mhngarch.run.panel import read_panel, save_arrays

with logged(snakemake.log[0]):
    fits, params = read_all_fits(snakemake.input.fits), snakemake.params
    ticker, methods = fits[-1].ticker, list(METHODS)
    if snakemake.input.prices:
        spot = last_close(read_panel(snakemake.input.prices), ticker)
    else:
        # The printed Table 1 has no prices, and not the NIG's shape.
        spot = 100.0
        methods.remove("nig")
    grid = fitted_market(fits), ticker, spot, params.settings, {name: name for name in methods}
    save_arrays(snakemake.output[0], **price_grid(*grid, dividend_yield=params.dividend_yield))
