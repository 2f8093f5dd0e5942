"""Tabulate each asset's volatility, loading and risk for the day after the sample."""

import _startup  # noqa: F401

from mhngarch.evaluation.overview import model_key, overview_table
from mhngarch.model.specification import Specification
from mhngarch.run.checks import checked_run
from mhngarch.run.job import logged
from mhngarch.stored.fits import read_all_fits
from mhngarch.stored.tables import write_table

with logged(snakemake.log[0]):
    settings, results = snakemake.params.settings, read_all_fits(snakemake.input.fits)
    name = Specification.for_variance(settings["forecast_variance"]).name
    # The paper's model is shown as the paper has it, with independent shocks.
    correlation = None if name == "affine" else snakemake.input.correlation
    checks = checked_run(results, snakemake.input.prices, name, correlation)
    joint = checks.record.joint
    table = overview_table(joint, settings["var_level"], checks.next_earnings)
    write_table(snakemake.output[0], table.assign(model=model_key(joint)), settings["name"])
