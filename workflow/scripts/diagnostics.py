"""Test each fit's innovations, and tabulate their quantiles and cross-correlations."""

import _startup  # noqa: F401

from mhngarch.evaluation import diagnostics
from mhngarch.run.job import logged
from mhngarch.stored.fits import read_all_fits
from mhngarch.stored.tables import read_table, read_wide, write_tables

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    fits = {own.ticker: own.fits for own in read_all_fits(snakemake.input.fits) if own.fits}
    z, parameters = read_wide(snakemake.input.filtered, "z"), read_table(snakemake.input.parameters)
    tables = [
        diagnostics.diagnostics_table(fits, z, parameters, settings["diagnostic_lags"]),
        diagnostics.quantile_table({t: own["affine"].factor.shock for t, own in fits.items()}, z),
        diagnostics.shock_correlation_table(z.iloc[:, 1:]),
    ]
    write_tables(snakemake.output, tables, settings["name"])
