"""Fit the dynamic correlation of every factor's shocks."""

import _startup  # noqa: F401

from mhngarch.model.dcc_estimate import fit_correlation
from mhngarch.model.specification import Specification
from mhngarch.run.fitted import filtered_run
from mhngarch.run.job import logged
from mhngarch.stored.correlation import write_correlation
from mhngarch.stored.fits import read_all_fits
from mhngarch.stored.panel import read_panel

with logged(snakemake.log[0]):
    results, panel = read_all_fits(snakemake.input.fits), read_panel(snakemake.input.prices)
    for variance, path in snakemake.output.items():
        model = filtered_run(results, panel, Specification.for_variance(variance).name)
        name = snakemake.params.settings["name"]
        write_correlation(path, fit_correlation(model.z), model.market.tickers, name)
