"""Price every asset's options under the paper's model by every method, from its last close."""

import _startup  # noqa: F401

from mhngarch.pricing.surface import METHODS
from mhngarch.run.job import logged
from mhngarch.run.option_prices import last_close, price_grid
from mhngarch.stored.fits import fitted_market, read_all_fits
from mhngarch.stored.panel import read_panel, save_arrays

with logged(snakemake.log[0]):
    fits, params = read_all_fits(snakemake.input.fits), snakemake.params
    market, methods = fitted_market(fits), {name: name for name in METHODS}
    panel = read_panel(snakemake.input.prices) if snakemake.input.prices else None
    if panel is None:
        # The printed Table 1 has no prices, and not the NIG's shape.
        del methods["nig"]
    for ticker, path in zip((own.ticker for own in fits), snakemake.output, strict=True):
        spot, paid = last_close(panel, ticker) if panel else 100.0, params.dividend_yields[ticker]
        prices = price_grid(market, ticker, spot, params.settings, methods, dividend_yield=paid)
        save_arrays(path, **prices)
