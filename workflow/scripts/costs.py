"""Tabulate what an investor loses by ignoring each feature of the paper's model."""

import _startup  # noqa: F401

from mhngarch.output.files import write_text
from mhngarch.paper.costs import costs_table
from mhngarch.report.paper_latex import costs_latex
from mhngarch.run.holdings import read_holdable
from mhngarch.run.job import logged
from mhngarch.stored.fits import fits_and_failures, read_all_fits
from mhngarch.stored.tables import write_table

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    market = read_holdable(snakemake.input.fits, snakemake.input.prices)
    fits, _ = fits_and_failures(read_all_fits(snakemake.input.fits), "affine")
    observations = {ticker: fit.observations for ticker, fit in fits.items()}
    table = costs_table(market, observations, [settings["gamma"]], settings["horizon"])
    write_table(snakemake.output[0], table, settings["name"])
    write_text(snakemake.output.latex, costs_latex(table, snakemake.params.description))
