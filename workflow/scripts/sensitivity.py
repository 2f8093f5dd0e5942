"""Tabulate the weights' sensitivity curves, central differences and RMSS."""

import _startup  # noqa: F401

from mhngarch.output.files import write_text
from mhngarch.paper.sensitivity import central_differences, root_mean_square, sensitivity_curves
from mhngarch.report.latex import rmss_latex
from mhngarch.run.holdings import read_holdable
from mhngarch.run.job import logged
from mhngarch.stored.tables import write_tables

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    market = read_holdable(snakemake.input.fits, snakemake.input.prices)
    gamma, days = settings["gamma"], settings["horizon"]
    grids = {name: settings[f"sensitivity_{name}"] for name in ("a", "rho")}
    grids["gamma"] = settings["gammas"]
    slopes = central_differences(market, {n: settings[f"step_{n}"] for n in grids}, gamma, days)
    tables = [sensitivity_curves(market, grids, gamma, days), slopes, root_mean_square(slopes)]
    write_tables(snakemake.output[:-1], tables, settings["name"])
    write_text(snakemake.output.latex, rmss_latex(tables[-1], gamma, snakemake.params.description))
