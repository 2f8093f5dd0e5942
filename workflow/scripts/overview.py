"""Tabulate each asset's volatility, loading and risk for the day after the sample."""

import _startup  # noqa: F401

from mhngarch.evaluation.overview import model_key, overview_table
from mhngarch.run.fitted import filtered_run, forecast_specification, next_earnings
from mhngarch.run.job import logged
from mhngarch.run.mhn_fits import read_all_fits
from mhngarch.run.panel import read_panel
from mhngarch.run.tables import write_table

with logged(snakemake.log[0]):
    settings, results = snakemake.params.settings, read_all_fits(snakemake.input.fits)
    name = forecast_specification(settings["forecast_variance"])
    # The paper's model is shown as the paper has it, with independent shocks.
    correlation = None if name == "affine" else snakemake.input.correlation
    joint = filtered_run(results, read_panel(snakemake.input.prices), name, correlation).joint
    table = overview_table(joint, settings["var_level"], next_earnings(results, name))
    write_table(snakemake.output[0], table.assign(model=model_key(joint)), settings["name"])
