"""Store the paper's printed Table 1 as fits, and tabulate it as it was read."""

import _startup  # noqa: F401
import pandas as pd

from mhngarch.paper.printed_model import printed_fits
from mhngarch.run.job import logged
from mhngarch.stored.fits import TickerFits, write_fits
from mhngarch.stored.tables import write_table

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    fits = printed_fits(pd.read_csv(snakemake.input[0], index_col="ticker"))
    for (ticker, fit), path in zip(fits.items(), snakemake.output.fits, strict=True):
        result = TickerFits(
            ticker, settings["rate"], {"affine": fit}, "", settings["days_per_year"]
        )
        write_fits(path, result, settings["name"])
    names = ("omega", "alpha", "beta", "theta", "lam", "a")
    rows = [
        {"ticker": ticker, **{name: fit.estimates[name] for name in names}}
        | {"next_variance": fit.factor.next_variance}
        for ticker, fit in fits.items()
    ]
    write_table(snakemake.output.table, pd.DataFrame(rows), settings["name"])
