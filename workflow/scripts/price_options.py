"""Price one asset's options by every method, from its last close."""

import warnings

import _startup  # noqa: F401
import numpy as np

from mhngarch.errors import FitWarning, InputError
from mhngarch.output.notes import Note, warn
from mhngarch.pricing.surface import METHODS, option_surface
from mhngarch.run.job import logged
from mhngarch.run.mhn_fits import fitted_market, read_all_fits
from mhngarch.run.panel import read_panel, save_arrays

_METHODS = {"affine": {method: method for method in METHODS}, "ngarch": {"ngarch": "nig"}}

with logged(snakemake.log[0]), warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    settings = snakemake.params.settings
    fits, panel = read_all_fits(snakemake.input.fits), read_panel(snakemake.input.prices)
    ticker, spot = panel.tickers[0], panel.prices[~np.isnan(panel.prices)][-1]
    grid = ticker, spot, spot * np.array(settings["moneyness"]), settings["maturities"]
    dividend_yield = snakemake.params.dividend_yield
    columns: dict[str, np.ndarray] = {}
    for specification, methods in _METHODS.items():
        market = fitted_market(fits, specification)
        try:
            columns |= {
                f"{label}.{name}": column
                for label, method in (methods.items() if ticker in market.tickers else ())
                for name, column in option_surface(
                    market, *grid, method, dividend_yield=dividend_yield
                ).items()
            }
        except InputError as error:
            message = f"No options are priced with {market.index.family}. {error}"
            warn([Note("no_options", ticker, message)], FitWarning)
    said = {(getattr(each.message, "kind", "options"), str(each.message)) for each in caught}
    notes = np.array(sorted(said), dtype=str)
    save_arrays(snakemake.output[0], ticker=np.array(ticker), notes=notes, **columns)
