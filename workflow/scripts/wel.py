"""Tabulate wealth-equivalent losses, in closed form and under NIG shocks."""

import _startup  # noqa: F401

from mhngarch.output.files import write_text
from mhngarch.paper.wel import wel_table
from mhngarch.report.latex import wel_latex
from mhngarch.run.holdings import read_holdable
from mhngarch.run.job import logged
from mhngarch.stored.fits import read_fits
from mhngarch.stored.panel import read_panel
from mhngarch.stored.tables import write_table

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    market = read_holdable(snakemake.input.fits, snakemake.input.prices)
    returns = rate = None
    if snakemake.input.prices:
        panel = read_panel(snakemake.input.prices).select(market.tickers)
        returns, rate = panel.returns, read_fits(snakemake.input.fits[0]).daily_rates(panel.dates)
    gammas, horizon, paths = settings["gammas"], settings["horizon"], settings["wel_paths"]
    table = wel_table(market, returns, gammas, horizon, paths, settings["seed"], rate=rate)
    write_table(snakemake.output[0], table, settings["name"])
    latex = wel_latex(table, horizon, snakemake.params.description)
    write_text(snakemake.output.latex, latex)
